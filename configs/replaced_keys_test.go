package configs_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestReplacedKeysReachDerivedBuiltInsButNotStoredPresets(t *testing.T) {
	const c8 = piano.Keys - 1
	for _, name := range []string{"salamander", "pop"} {
		if !pianotest.Preset(t, "preset="+name).Piano.Keys[c8].Fitted() {
			t.Errorf("%s has no C8 of its own", name)
		}
		source := "format = 2\nbase = '" + name + "'"
		stored := loadText(t, t.TempDir(), source)
		if stored.Piano.Keys[c8].Fitted() {
			t.Errorf("a stored preset on %s has the new C8", name)
		}
		for range 2 {
			p, base, missed, err := configs.Parse(source)
			must(t, err)
			if len(missed) > 0 || p.Piano.Keys[c8].Fitted() || !reflect.DeepEqual(p.Piano.Keys[:c8], stored.Piano.Keys[:c8]) {
				t.Fatalf("a project on %s has other keys than it had; missed: %v", name, missed)
			}
			source, err = p.Source(base, "")
			must(t, err)
		}
	}
}

func TestKeysThatThumpedSingAndRepeatAlike(t *testing.T) {
	for _, c := range []struct {
		preset         string
		note, velocity int
	}{{"salamander", 48, 56}, {"salamander", 33, 18}, {"salamander", 39, 117}} {
		p := pianotest.New(t, "preset="+c.preset, "voicing.evenness=0", "room.level=0")
		var score pianotest.Score
		const strikes, apart = 16, 1.5
		for i := range strikes {
			score = score.On(apart*float64(i), c.note, c.velocity).Off(apart*float64(i)+0.7, c.note)
		}
		sound := p.Play(score, strikes*apart)
		var levels []float64
		for i := range strikes {
			at := apart * float64(i)
			levels = append(levels, sound.LevelDB(at, at+0.3))
			pianotest.Within(t, piano.Name(c.note)+"'s fall after 0.3 s, dB", levels[i]-sound.LevelDB(at+0.3, at+0.6), 0, 9)
		}
		pianotest.Within(t, piano.Name(c.note)+"'s strikes differ, dB", slices.Max(levels)-slices.Min(levels), 0, 1.5)
	}
}
