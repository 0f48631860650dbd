package engine

import "time"

// The stages whose time is told apart in Stats.
const (
	StageVoice = iota
	StageResonance
	StageSoundboard
	StageOutput // with the room
	Stages
)

// timedEvery is how seldom a block is timed. It is prime, so that it meets every place in a buffer.
const timedEvery = 13

var epoch = time.Now()

// stopwatch times the stages of some blocks.
type stopwatch struct {
	wait  int
	last  time.Duration
	spent [Stages]time.Duration // scaled up to all blocks
}

func (w *stopwatch) start() {
	w.wait--
	if w.wait < 0 {
		w.wait = timedEvery - 1
	} else if w.wait == 0 {
		w.last = time.Since(epoch)
	}
}

func (w *stopwatch) lap(stage int) {
	if w.wait == 0 {
		w.take(stage)
	}
}

func (w *stopwatch) take(stage int) {
	now := time.Since(epoch)
	w.spent[stage], w.last = w.spent[stage]+timedEvery*(now-w.last), now
}
