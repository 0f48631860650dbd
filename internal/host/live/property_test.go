package live

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/prefs"
	"github.com/aliquot-piano/aliquot/internal/host/setup"
	"github.com/aliquot-piano/aliquot/internal/host/state"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// resume starts as the program does, on a clock by which no two changes are one gesture.
func resume(t *testing.T) *hosted {
	t.Helper()
	settings, err := prefs.Load()
	must(t, err)
	notify := func(line string) { t.Log(line) }
	first, history, keeper, err := state.Resume(state.Request{
		Settings: settings, Player: PlayerOf(settings), Notify: notify,
		Usual: func(player setup.Player) (setup.Setup, error) { return setup.Start(pianotest.Preset(t), player) },
	})
	must(t, err)
	options := Options{Setup: &first, History: history, Keeper: keeper, Settings: settings, Notify: notify}
	session, err := StartHosted(options, audio.Info{Rate: 48000, Buffer: 480, Offline: true})
	must(t, err)
	clock := time.Now()
	session.Piano.now = func() time.Time {
		clock = clock.Add(time.Minute)
		return clock
	}
	return &hosted{Hosted: session}
}

// chord is the sound of a piano that has never been played.
func (h *hosted) chord(t *testing.T) (sound []float32) {
	must(t, h.Restart(audio.Info{Rate: 48000, Buffer: 480, Offline: true}))
	left, right := make([]float32, 480), make([]float32, 480)
	keys := h.NewSource()
	for _, note := range []byte{48, 60, 64} {
		keys.Receive([]byte{0x90, note, 90}, framed(h.frame))
	}
	for range 20 {
		h.Process(left, right, h.frame, false)
		h.frame += 480
		sound = slices.Concat(sound, left, right)
	}
	return sound
}

// modelPiano and modelSetup are what a player would say that they have.
type modelPiano struct {
	preset string
	edits  map[string]string
}

type modelSetup struct {
	piano modelPiano
	own   map[string]string
	other *modelPiano
	onB   bool
}

type model struct {
	modelSetup
	undo, redo []modelSetup
}

func (m *model) change(do func()) {
	m.undo = append(m.undo, m.modelSetup)
	m.redo = nil
	m.own = maps.Collect(maps.All(m.own))
	m.piano.edits = maps.Collect(maps.All(m.piano.edits))
	do()
}

func (m *model) travel(from, to *[]modelSetup) bool {
	if len(*from) == 0 {
		return false
	}
	*to = append(*to, m.modelSetup)
	m.modelSetup = (*from)[len(*from)-1]
	*from = (*from)[:len(*from)-1]
	return true
}

func (m *model) check(t *testing.T, h *hosted, presets map[string]*configs.Preset, after string) {
	t.Helper()
	want := *presets[m.piano.preset]
	for _, layer := range []map[string]string{m.own, m.piano.edits} {
		for name, value := range layer {
			must(t, want.Set(name, value))
		}
	}
	for _, param := range configs.Changed(&want, new(h.Piano.Preset())) {
		t.Fatalf("after %s, %s differs from the model %+v", after, param.Name, m.modelSetup)
	}
	o := h.Overview()
	shown := fmt.Sprint(o.Preset, o.Edited, o.Undo != "", o.Redo != "", o.Compare == "B")
	if shown != fmt.Sprint(m.piano.preset, len(m.piano.edits) > 0, len(m.undo) > 0, len(m.redo) > 0, m.onB) {
		t.Fatalf("after %s, it shows %s for the model %+v", after, shown, m.modelSetup)
	}
}

// act does one thing at random to both the piano and the model, and names it.
func (m *model) act(t *testing.T, in *Instrument, random *rand.Rand, presets []string) string {
	value := fmt.Sprint(0.3 + random.Float64()/2)
	own := []string{"output.gain_db", "touch.curve", "output.width"}[random.IntN(3)]
	edit := []string{"room.level", "voicing.hardness", "keys.C4.trim_db", "damper.strength"}[random.IntN(4)]
	choose := func(preset string) {
		if preset != m.piano.preset || len(m.piano.edits) > 0 {
			m.change(func() { m.piano = modelPiano{preset: preset} })
		}
	}
	kinds := []string{"edit", "edit", "edit", "own", "own", "unset", "choose", "revert", "undo", "undo", "redo", "switch", "copy"}
	kind := kinds[random.IntN(len(kinds))]
	var err error
	switch kind {
	case "edit":
		m.change(func() { m.piano.edits[edit] = value })
		err = in.Set(edit + "=" + value)
	case "own":
		m.change(func() { m.own[own] = value })
		err = in.Set(own + "=" + value)
	case "unset":
		if m.own[own] != "" {
			m.change(func() { delete(m.own, own) })
		}
		err = in.SetAndUnset(nil, []string{own})
	case "choose":
		preset := presets[random.IntN(len(presets))]
		choose(preset)
		err = in.Load(preset)
	case "revert":
		choose(m.piano.preset)
		err = in.Revert()
	case "undo":
		if m.travel(&m.undo, &m.redo) {
			err = in.Undo()
		}
	case "redo":
		if m.travel(&m.redo, &m.undo) {
			err = in.Redo()
		}
	case "switch":
		m.change(func() {
			was := m.piano
			if m.other != nil {
				m.piano = *m.other
			}
			m.other = &was
			m.onB = !m.onB
		})
		err = in.Compare(setup.Comparison{OnB: m.onB}.Slot())
	case "copy":
		m.change(func() { m.other = new(m.piano) })
		in.CopyToOther()
	}
	must(t, err)
	return kind
}

func TestRandomChangesAndRestartsFollowAModel(t *testing.T) {
	pianotest.Long(t)
	names := []string{"concert", "pop", "parlour"}
	presets := map[string]*configs.Preset{}
	for _, name := range names {
		presets[name] = pianotest.Preset(t, "preset="+name)
	}
	for seed := range uint64(2) {
		pianotest.Home(t)
		random := rand.New(rand.NewPCG(seed, 26))
		m := &model{modelSetup: modelSetup{piano: modelPiano{preset: configs.Default}}}
		h := resume(t)
		first := h.chord(t)
		for range 70 {
			m.check(t, h, presets, m.act(t, h.Piano, random, names))
			if random.IntN(16) == 0 {
				must(t, h.Close())
				h = resume(t)
				m.check(t, h, presets, "a restart")
			}
		}
		if slices.Equal(h.chord(t), first) {
			t.Errorf("seed %d: the changes have not changed the sound", seed)
		}
		for m.travel(&m.undo, &m.redo) {
			must(t, h.Piano.Undo())
			m.check(t, h, presets, "an undo")
		}
		if !slices.Equal(h.chord(t), first) {
			t.Errorf("seed %d: a full undo has not given back the first sound", seed)
		}
		must(t, h.Close())
	}
}
