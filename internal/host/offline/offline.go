// Package offline plays a song through an engine as fast as it will go.
package offline

import (
	"context"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/voices"
)

const (
	// TailSeconds is the longest that the piano may ring on after a song.
	TailSeconds = 20
	// faded is the level, -90 dBFS, at which that ring has ended.
	faded = 3e-5
	// bufferRows is the length of a buffer in blocks.
	bufferRows   = 64
	bufferFrames = bufferRows * engine.BlockFrames
	// mostEvents are played in one buffer; any more come in the next.
	mostEvents = 4096
)

// Piano is a voice in its engine.
type Piano struct {
	*engine.Engine
	Voice engine.Voice
	Rate  int
}

// New builds a preset's piano. Notify, which may be nil, is told what the voice cannot play.
func New(preset *configs.Preset, rate int, notify func(string)) (*Piano, error) {
	host := engine.Host{Rate: rate, WholeBlocks: true, Offline: true, Notify: notify}
	voice, err := voices.New(preset, host)
	if err != nil {
		return nil, err
	}
	e, err := engine.New(voice, preset.Engine, host)
	return &Piano{e, voice, rate}, err
}

// Result describes what was played.
type Result struct {
	Frames int64
	Peak   float32
}

// Play hands the song's sound to out, a buffer at a time, until it has died away.
func (p *Piano) Play(ctx context.Context, song *midiio.Song, out func(left, right []float32) error) (r Result, err error) {
	rows := simd.Make[simd.Row](2 * bufferRows)
	player := midiio.NewPlayer(song, p.Rate)
	left, right := simd.Floats(rows[:bufferRows]), simd.Floats(rows[bufferRows:])
	events := make([]engine.Event, 0, mostEvents)
	last := int64((song.Seconds + TailSeconds) * float64(p.Rate))
	for ended := false; !ended && err == nil; {
		ended = player.Done()
		p.Process(player.Next(events, len(left)), left, right)
		peak := dsp.PeakOf(rows)
		r.Frames = r.Frames + int64(len(left))
		r.Peak = max(r.Peak, peak)
		ended = ended && (peak < faded || r.Frames > last)
		if err = out(left, right); err == nil {
			err = ctx.Err()
		}
	}
	return r, err
}

// Record returns the first seconds of some events' sound.
func (p *Piano) Record(events []midiio.Timed, seconds float64) (left, right []float32) {
	return p.RecordSong(midiio.Song{Events: events}, seconds)
}

// RecordSong does the same for a song, whose end lets go of nothing.
func (p *Piano) RecordSong(song midiio.Song, seconds float64) (left, right []float32) {
	frames := int(seconds * float64(p.Rate))
	whole := (frames + engine.BlockFrames - 1) / engine.BlockFrames * engine.BlockFrames
	left, right = make([]float32, whole), make([]float32, whole)
	song.Seconds = seconds + 1
	player := midiio.NewPlayer(&song, p.Rate)
	events := make([]engine.Event, 0, mostEvents)
	for at := 0; at < whole; at += bufferFrames {
		end := min(at+bufferFrames, whole)
		p.Process(player.Next(events, end-at), left[at:end], right[at:end])
	}
	return left[:frames], right[:frames]
}

// Silence stops the sound, and puts every channel as it was at the start.
func (p *Piano) Silence() {
	var events []midiio.Timed
	body := midi.PowerUp()
	for i := range midi.Packets(body[:]) {
		status, data1, data2 := midi.Packet(body[:], i)
		events = append(events, midiio.Timed{Status: status, Data1: data1, Data2: data2})
	}
	for channel := range byte(midi.Channels) {
		events = append(events, midiio.Timed{Status: midi.ControlChange | channel, Data1: midi.SoundOff})
	}
	p.Record(events, 0.12) // The dampers need this long to fall.
}
