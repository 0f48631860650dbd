package live

import (
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/meters"
	"github.com/aliquot-piano/aliquot/internal/host/practice"
	"github.com/aliquot-piano/aliquot/internal/host/record"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

// heardCapacity is how many live messages may wait for the listener.
const heardCapacity = 1 << 15

// heard is a live message as the engine got it, and what its last byte was before the pedal's range or a learned controller changed it.
type heard struct {
	midiio.Timed
	raw byte
}

// signalPath is all that the callback shares with other goroutines. It needs no lock, and outlasts any one output.
type signalPath struct {
	queue  midiio.Queue
	heard  *dsp.Ring[heard]
	songs  *practice.Player
	pedal  atomic.Pointer[setup.PedalRange]
	levels levelControllers
	load   meters.Load
	scope  meters.Scope
	// recorder may be nil. It is set before the first callback.
	recorder *record.Recorder
	// neverIdle says that the voice may sound without being played, as a plug-in can.
	neverIdle atomic.Bool
	// deadline is the time, by the clock of midiio, until which the callback may wait for a plug-in.
	deadline atomic.Int64
}

func newSignalPath() *signalPath {
	return &signalPath{heard: dsp.NewRing[heard](heardCapacity), songs: practice.NewPlayer()}
}

func (p *signalPath) timeLeft() time.Duration { return time.Duration(p.deadline.Load()) - midiio.Now() }

// capture gives the piano's sound to the scope and the recording. It is for the callback.
func (p *signalPath) capture(left, right []float32) {
	p.scope.Take(left, right)
	if p.recorder != nil {
		p.recorder.Take(left, right)
	}
}

// resetChannels resets the controllers of every channel, and then sends each some more channel mode messages.
func (p *signalPath) resetChannels(modes ...byte) {
	for channel := range byte(midi.Channels) {
		for _, controller := range append([]byte{midi.Reset}, modes...) {
			p.queue.Push(midiio.Message{Status: midi.ControlChange | channel, Data1: controller, At: midiio.Now()})
		}
	}
}
