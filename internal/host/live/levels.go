package live

import (
	"strconv"
	"sync/atomic"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// levels are the controllers that set the volume, each with the value that leaves it alone.
var levels = [...]struct{ number, neutral byte }{{midi.Volume, 100}, {midi.Expression, 127}}

// levelControllers keeps a controller that has learned a parameter from setting the volume too.
type levelControllers struct {
	// fresh marks one that has just been learned. Its last value may have left the piano silent.
	learned, fresh [len(levels)]atomic.Bool
}

func (l *levelControllers) follow(controllers map[string]string) {
	for i, level := range levels {
		learned := controllers[strconv.Itoa(int(level.number))] != ""
		wasLearned := l.learned[i].Swap(learned)
		if learned && !wasLearned {
			l.fresh[i].Store(true)
		}
	}
}

// filter gives the value that the engine should get from a controller. It is for the callback.
func (l *levelControllers) filter(number, value byte) byte {
	for i, level := range levels {
		if number == level.number && l.learned[i].Load() {
			return level.neutral
		}
	}
	return value
}

// restore adds the events that take back what a fresh controller had set, if there is room for them. It is for the callback.
func (l *levelControllers) restore(events []engine.Event) []engine.Event {
	frame := 0
	if len(events) > 0 {
		frame = events[len(events)-1].Frame
	}
	for i, level := range levels {
		if len(events)+midi.Channels > cap(events) || !l.fresh[i].CompareAndSwap(true, false) {
			continue
		}
		for channel := range byte(midi.Channels) {
			events = append(events, engine.Event{Frame: frame, Status: midi.ControlChange | channel, Data1: level.number, Data2: level.neutral})
		}
	}
	return events
}
