package sound

import (
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestKeyAndPedalAreLetGoAfterAChangeOfChannel(t *testing.T) {
	t.Parallel()
	held := score{}.Pedal(0, 127).On(0, 48, 100)
	for name, ending := range map[string]score{"release": score{}.Off(0.3, 48).Pedal(0.3, 0), "stop all sound": score{}.CC(0.3, 121, 0).CC(0.3, 120, 0)} {
		p := pianotest.New(t, pianotest.Dry...)
		unchanged := p.Live(held, 1.6)
		p.Live(held, 0.2)
		preset := pianotest.Preset(t, pianotest.Dry...)
		pianotest.Must(t, preset.Apply("midi.channel=2"))
		pianotest.Must(t, p.Change(nil, preset.Engine))
		left, right := p.Record(ending, 1.4)
		after := unchanged
		after.Left, after.Right = left, right
		within(t, name+": before it, dB", after.LevelDB(0, 0.3)-unchanged.LevelDB(0.2, 0.5), -0.5, 0.5)
		within(t, name+": after it, dB", after.LevelDB(1.2, 1.4)-unchanged.LevelDB(1.4, 1.6), -inf, -25)
	}
}
