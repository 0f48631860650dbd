package monitor

import (
	"strings"
	"time"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/live"
)

const (
	// letters are the computer keys that play, by semitones from C.
	letters = "awsedftgyhujkolp;"
	// Most terminals do not tell of a key's release, so a note is let go holdTime after its key was
	// last heard of. Presses that come within repeatTime are the keyboard repeating.
	holdTime   = 600 * time.Millisecond
	repeatTime = 70 * time.Millisecond
	halfPedal  = 60
)

type typed struct {
	note byte
	at   time.Time
}

// computerKeyboard plays from the computer's keyboard.
type computerKeyboard struct {
	keys             *live.Source
	octave, velocity int
	pedal            byte
	held             map[string]typed
	hearsReleases    bool
}

func newComputerKeyboard(keys *live.Source) computerKeyboard {
	return computerKeyboard{keys: keys, octave: 4, velocity: 90, held: map[string]typed{}}
}

func (t *computerKeyboard) press(key string, now time.Time) {
	step := strings.Index(letters, key)
	switch {
	case key == "space":
		t.movePedal(127)
	case key == "b":
		t.movePedal(halfPedal)
	case key == "z" || key == "x":
		t.octave = dsp.Clamp(t.octave+2*strings.Index("zx", key)-1, 1, 7)
	case key == "c" || key == "v":
		t.velocity = dsp.Clamp(t.velocity+20*strings.Index("cv", key)-10, 10, 120)
	case step >= 0 && len(key) == 1:
		was, held := t.held[key]
		if !held || now.Sub(was.at) > repeatTime {
			t.release(key)
			t.keys.Send(0x90, byte(12*t.octave+12+step), byte(t.velocity))
		}
		t.held[key] = typed{byte(12*t.octave + 12 + step), now}
	}
}

// movePedal goes to a depth, or comes up if it is there.
func (t *computerKeyboard) movePedal(depth byte) {
	if t.pedal == depth {
		depth = 0
	}
	t.pedal = depth
	t.keys.Send(0xB0, 64, depth)
}

func (t *computerKeyboard) release(key string) {
	was, held := t.held[key]
	if held {
		t.keys.Send(0x80, was.note, 64)
		delete(t.held, key)
	}
}

func (t *computerKeyboard) expire(now time.Time) {
	for key, was := range t.held {
		if !t.hearsReleases && now.Sub(was.at) > holdTime {
			t.release(key)
		}
	}
}

func (t *computerKeyboard) letGo() {
	clear(t.held)
	t.pedal = 0
	t.keys.Release()
}
