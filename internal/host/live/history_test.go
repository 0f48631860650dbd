package live

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/host/library"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func framed(frame uint32) midiio.Message { return midiio.Message{Frame: frame, Framed: true} }

func atHome(t *testing.T) *hosted {
	pianotest.Home(t)
	return startHosted(t, pianotest.Preset(t))
}

func (h *hosted) has(t *testing.T, settings ...string) {
	t.Helper()
	piano := h.Piano.Preset()
	for _, setting := range settings {
		name, want, _ := strings.Cut(setting, "=")
		got := piano.Name
		if name != "preset" {
			got, _ = piano.Get(name)
		}
		if got != want {
			t.Errorf("%s is %s, and not %s", name, got, want)
		}
	}
}

// hear plays a message, and waits until something has come of it.
func (h *hosted) hear(t *testing.T, message []byte, until func() bool) {
	t.Helper()
	h.NewSource().Receive(message, framed(h.frame))
	h.play(2)
	eventually(t, until, "the effect of %v", message)
}

func TestThePlayersSettingsHoldOverPresetsAndStayOutOfThem(t *testing.T) {
	h := atHome(t)
	pianotest.Write(t, folders.Settings(), "presets/low.toml", "format = 3\nbase = 'concert'\n[tuning]\npitch_hz = 415")
	must(t, h.Piano.Load("low"))
	h.has(t, "tuning.pitch_hz=415")
	must(t, h.Learner.Bind("20", "output.gain_db"))
	h.hear(t, []byte{0xB0, 20, 0}, func() bool { return h.Piano.Preset().Engine.Output.GainDB == -60 })
	own := []string{"touch.curve=0.5", "midi.transpose=2", "tuning.pitch_hz=442", "output.width=0.4", "output.listening=mono", "output.gain_db=-60"}
	must(t, h.Piano.Set(own[:5]...))
	if h.Overview().Edited {
		t.Error("the player's settings count as edits")
	}
	must(t, h.Piano.Set("room.level=0.5"))
	must(t, h.Piano.Save("mine"))
	saved := pianotest.Preset(t, "preset=mine")
	changed := configs.Changed(pianotest.Preset(t, "preset=low"), saved)
	if len(changed) != 1 || changed[0].Name != "room.level" || h.Overview().Edited {
		t.Errorf("the saved preset differs in %v", changed)
	}
	for _, name := range []string{"pop", "low"} {
		must(t, h.Piano.Load(name))
		h.has(t, own...)
	}
	must(t, h.Piano.SetAndUnset(nil, []string{"tuning.pitch_hz"}))
	h.has(t, "tuning.pitch_hz=415")
	must(t, h.Piano.Load("concert"))
	h.has(t, "tuning.pitch_hz=440", "output.gain_db=-60")
}

func TestOneDragIsOneStep(t *testing.T) {
	h := atHome(t)
	clock := time.Now()
	h.Piano.now = func() time.Time { return clock }
	for _, pause := range []time.Duration{0, 5 * time.Second} {
		clock = clock.Add(pause)
		for range 10 {
			clock = clock.Add(300 * time.Millisecond)
			must(t, h.Piano.Set(fmt.Sprint("midi.transpose=", h.Piano.Preset().Engine.MIDI.Transpose+1)))
		}
	}
	for _, want := range []string{"10", "0"} {
		must(t, h.Piano.Undo())
		h.has(t, "midi.transpose="+want)
	}
	if h.Piano.Undo() == nil {
		t.Error("there was a third step")
	}
}

func TestSavingRenamingAndDeletingCanBeUndone(t *testing.T) {
	h := atHome(t)
	describe := func() string {
		words := fmt.Sprint(h.Overview().Preset, h.Overview().Edited, h.Piano.Preset().Engine.Room.Level)
		for _, entry := range library.List() {
			if entry.Own {
				data, err := os.ReadFile(library.Path(entry.Name))
				must(t, err)
				words += fmt.Sprint(" ", entry.Name, entry.Program, len(data))
			}
		}
		return words
	}
	states := []string{describe()}
	for _, do := range []func() error{
		func() error { return h.Piano.Save("AC/DC") },
		func() error { return h.Piano.Set("room.level=0.123456") },
		func() error { return h.Piano.Save("AC/DC") },
		func() error { return h.Piano.Rename("AC/DC", "Bach, 415") },
		func() error { return h.Piano.Delete("Bach, 415") },
	} {
		must(t, do())
		if describe() == states[len(states)-1] {
			t.Errorf("step %d has left %s", len(states), describe())
		}
		states = append(states, describe())
	}
	for _, want := range slices.Backward(states[:len(states)-1]) {
		must(t, h.Piano.Undo())
		if describe() != want || h.Piano.editedFile() != "" {
			t.Errorf("undo gives %s, and not %s", describe(), want)
		}
	}
	for _, want := range states[1:] {
		must(t, h.Piano.Redo())
		if describe() != want {
			t.Errorf("redo gives %s, and not %s", describe(), want)
		}
	}
}

func TestComparingLeavesNoGapInTheSound(t *testing.T) {
	h := atHome(t)
	must(t, h.Piano.Compare("B"))
	must(t, h.Piano.Load("parlour"))
	h.NewSource().Receive([]byte{0x90, 60, 100}, framed(h.frame))
	before := h.play(30)
	for _, slot := range []string{"A", "B", "A"} {
		must(t, h.Piano.Compare(slot))
		for range 5 {
			peak := h.play(1)
			pianotest.Within(t, "a peak against the one 10 ms before", peak/before, 0.6, 1.6)
			before = peak
		}
	}
	h.has(t, "preset=concert")
}

func TestLearnedVolumeControllerLeavesTheVolumeAlone(t *testing.T) {
	for _, controller := range []byte{7, 11} {
		h := atHome(t)
		usual := h.strike()
		must(t, h.Learner.Learn("pedal.noise_db"))
		h.hear(t, []byte{0xB0, controller, 0}, func() bool { return len(h.Overview().Learned) == 1 })
		pianotest.Within(t, "level once it is learned", h.strike()/usual, 0.7, 1.4)
		h.hear(t, []byte{0xB0, controller, 0}, func() bool { return h.Piano.Preset().Engine.Pedal.NoiseDB == -60 })
		pianotest.Within(t, "level once it has moved", h.strike()/usual, 0.7, 1.4)
		must(t, h.Piano.Undo())
		must(t, h.Piano.Undo())
		h.hear(t, []byte{0xB0, controller, 0}, func() bool { return true })
		pianotest.Within(t, "level once that is undone", h.strike()/usual, 0, 0.01)
		settings, err := prefs.Load()
		must(t, err)
		if len(settings.Learn) > 0 {
			t.Errorf("the settings still have %v", settings.Learn)
		}
	}
}

// strike lets earlier notes die away, and gives the peak of a new one.
func (h *hosted) strike() (peak float64) {
	keys := h.NewSource()
	keys.Receive([]byte{0xB0, 120, 0}, framed(h.frame))
	h.play(30)
	keys.Receive([]byte{0x90, 60, 90}, framed(h.frame))
	for range 10 {
		peak = max(peak, h.play(1))
	}
	return peak
}

func TestLearnedPedalLimitsHoldOverAPreset(t *testing.T) {
	h := atHome(t)
	h.Learner.LearnPedal(true)
	h.Learner.lock.Lock()
	at := midiio.Now() - time.Minute
	for _, value := range []int{5, 20, 40, -1, 41, 70, 90, -1, 127, -1, 60, 0} {
		at += 20 * time.Millisecond
		if value < 0 {
			at += time.Second
		} else {
			h.Learner.lesson.Hear(value, at)
		}
	}
	h.Learner.lock.Unlock()
	says(t, h.Session, "part pedal is from")
	learned := h.Piano.Preset().Engine.Pedal
	must(t, h.Piano.Load("pop"))
	h.has(t, fmt.Sprint("pedal.part_from=", learned.PartFrom), fmt.Sprint("pedal.full_from=", learned.FullFrom))
	if learned.PartFrom == pianotest.Preset(t, "preset=pop").Engine.Pedal.PartFrom {
		t.Error("the lesson has changed nothing")
	}
}

func TestControllersLearnedAtOnceAreAllKept(t *testing.T) {
	pianotest.Home(t)
	names := []string{"room.level", "touch.curve", "output.width", "voicing.hardness"}
	var sessions []*hosted
	for range names {
		sessions = append(sessions, startHosted(t, pianotest.Preset(t)))
	}
	var learners sync.WaitGroup
	for i, h := range sessions {
		learners.Go(func() {
			if err := h.Learner.Bind(fmt.Sprint(20+i), names[i]); err != nil {
				t.Error(err)
			}
		})
	}
	learners.Wait()
	settings, err := prefs.Load()
	must(t, err)
	if len(settings.Learn) != len(names) {
		t.Errorf("the settings have %v", settings.Learn)
	}
}

func TestOnlyAChangedBufferIsSaved(t *testing.T) {
	pianotest.Home(t)
	must(t, start(t).Devices.UseAudio("null", 512))
	settings, err := prefs.Load()
	must(t, err)
	if settings.Audio != "" || settings.Buffer != 512 {
		t.Errorf("the settings are %+v", settings)
	}
}

func TestRenamingABaseKeepsTheEditsOfThePresetThatBuildsOnIt(t *testing.T) {
	h := atHome(t)
	must(t, h.Piano.Save("parent"))
	must(t, os.WriteFile(library.Path("child"), []byte("format = 3\nbase = 'parent'\n"), 0o644))
	must(t, os.Chtimes(library.Path("child"), time.Unix(1e9, 0), time.Unix(1e9, 0)))
	must(t, h.Piano.Load("child"))
	must(t, h.Piano.Set("room.level=0.77"))
	must(t, h.Piano.Rename("parent", "other"))
	if h.Piano.editedFile() != "" || h.Piano.Preset().Engine.Room.Level != 0.77 {
		t.Error("the preset is read again, without its edit")
	}
}
