package configs

import (
	"slices"
	"strings"
	"testing"
)

func TestEveryParameterOfTheRegulationIsLiveOnTheModalVoice(t *testing.T) {
	fitted := []string{"velocities", "partials", "phantoms", "body", "noise"}
	for _, param := range Params() {
		section, _, _ := strings.Cut(param.Name, ".")
		if !slices.Contains([]string{"touch", "dynamics", "pedal", "damper", "voicing", "tuning", "keys"}, section) {
			continue
		}
		want := Live
		if slices.Contains(fitted, strings.TrimPrefix(param.Name, "keys.*.")) {
			want = RebuildsVoice
		}
		if got := param.Cost("modal"); got != want {
			t.Errorf("%s costs %q, want %q", param.Name, got, want)
		}
	}
}

func TestCostDependsOnTheVoice(t *testing.T) {
	for _, c := range []struct {
		name, voice string
		want        Cost
	}{
		{"voicing.hardness", "waveguide", RebuildsVoice}, {"voicing.hardness", "sample", Live}, {"voicing.hardness", "registered", RebuildsVoice},
		{"soundboard.diffusion", "commuted", RebuildsBody}, {"soundboard.decay_ms", "commuted", RebuildsVoice},
		{"room.seconds", "modal", RebuildsRoom}, {"room.level", "modal", Live}, {"samples.path", "sample", RebuildsVoice},
	} {
		param, err := Describe(c.name)
		if got := param.Cost(c.voice); err != nil || got != c.want {
			t.Errorf("%s on %s costs %q, want %q (%v)", c.name, c.voice, got, c.want, err)
		}
	}
}

func TestChangedNamesWhatDiffers(t *testing.T) {
	before, after := plain(), plain()
	for _, setting := range []string{"room.level=0", "keys.C4.cents=3", "plugin.controls.tone=1"} {
		if err := after.Apply(setting); err != nil {
			t.Fatal(err)
		}
	}
	after.Piano.Tuning.Scale = []float64{1200}
	var names []string
	for _, param := range Changed(before, after) {
		names = append(names, param.Name)
	}
	if want := []string{"room.level", "tuning.scala", "keys.C4.cents", "plugin.controls.tone"}; !slices.Equal(names, want) {
		t.Errorf("changed: %v, want %v", names, want)
	}
}
