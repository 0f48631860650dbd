package daw

import (
	"os"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestAStateKeepsThePlayersSettings(t *testing.T) {
	pianotest.Home(t)
	s, piano, _ := reopen(t, "")
	turned, err := setupOf(piano, "").Edit(setting(0, -34), "tuning.pitch_hz=440", "room.level=0.3")
	must(t, err)
	source, err := s.write(turned.Piano, valuesOf(&turned.Piano), turned.Player.Own)
	must(t, err)
	_, piano, _ = reopen(t, source)
	back := setupOf(piano, source)
	next, err := back.Choose(pianotest.Preset(t, "preset=plain", "tuning.pitch_hz=415"))
	must(t, err)
	if next.Piano.Engine.Output.GainDB != -34 || next.Piano.Piano.Tuning.PitchHz != 440 || !slices.Equal(back.Edits(), []string{"room.level=0.3"}) {
		t.Errorf("the player has %v, and the edits are %v", next.Player.Own, back.Edits())
	}
}

func TestAReleasedStatesVolumeIsThePlayers(t *testing.T) {
	pianotest.Home(t)
	source, err := os.ReadFile("../../../test/release/testdata/d30ee15/daw-state.toml")
	must(t, err)
	_, piano, _ := reopen(t, string(source))
	own := setupOf(piano, string(source)).Player.Own
	if !slices.Equal(own, []string{"output.gain_db=-3", "touch.curve=0.75"}) {
		t.Errorf("the player has %v", own)
	}
}

func TestAHostThatRepeatsAValueSetsNothing(t *testing.T) {
	piano := pianotest.Preset(t, "preset=plain", "output.gain_db=1.2")
	for i, value := range valuesOf(piano) {
		if differs(piano, i, value) || !differs(piano, i, value+0.01) {
			t.Errorf("%s is misjudged", knobs[i].name)
		}
	}
}
