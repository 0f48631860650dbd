package action

// MIDIParams say which messages are obeyed.
type MIDIParams struct {
	Channel   int  `toml:"channel" range:"0,16" default:"0" help:"The only channel that is heard; 0 hears all."`
	Transpose int  `toml:"transpose" unit:"semitones" range:"-24,24" default:"0" help:"Added to every note."`
	Volume    bool `toml:"volume" default:"true" help:"Obey CC7, where 100 leaves the level alone, and CC11."`
	Programs  bool `toml:"programs" default:"true" help:"In live play, a program change chooses a preset."`
}

// Hears reports whether a message is on a channel that is heard.
func (p MIDIParams) Hears(status byte) bool { return p.Channel == 0 || p.Channel == int(status&15)+1 }

const usualVolume = 100

// faders are each channel's volume and expression. One piano has one level, so it follows the channel that played last.
type faders struct {
	volume, expression [16]byte
	playing            byte
}

func newFaders() (f faders) {
	for channel := range f.volume {
		f.volume[channel], f.expression[channel] = usualVolume, 127
	}
	return f
}

// Volume is the gain that CC7 and CC11 ask for.
func (a *Action) Volume() float64 {
	if !a.params.MIDI.Volume {
		return 1
	}
	f := &a.faders
	level := float64(f.volume[f.playing]) * float64(f.expression[f.playing]) / (usualVolume * 127)
	return level * level
}
