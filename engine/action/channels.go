package action

import (
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// MIDIParams say which messages are obeyed.
type MIDIParams struct {
	Channel    int  `toml:"channel" range:"0,16" default:"0" help:"The only channel that is heard; 0 hears all."`
	Transpose  int  `toml:"transpose" unit:"semitones" range:"-24,24" default:"0" help:"Added to every note."`
	Volume     bool `toml:"volume" default:"true" help:"Obey CC7, where 100 leaves the level alone, CC11 and master volume."`
	Programs   bool `toml:"programs" default:"true" help:"In live play, a program change chooses a preset."`
	Bend       bool `toml:"bend" default:"true" help:"Pitch bend retunes the notes that are struck after it."`
	CountNotes bool `toml:"count_notes" default:"false" help:"Hold a key until each of its note-ons has had a note-off. It suits a DAW; a triple-sensor keyboard would stick."`
}

// Hears reports whether a message is on a channel that is heard.
func (p MIDIParams) Hears(status byte) bool { return p.Channel == 0 || p.Channel == int(status&15)+1 }

func (p *Params) settings() midi.Settings {
	return midi.Settings{
		Channel: p.MIDI.Channel, Transpose: p.MIDI.Transpose, Volume: p.MIDI.Volume, Bend: p.MIDI.Bend, CountNotes: p.MIDI.CountNotes,
		Silent: p.Touch.Silent, PedalUp: p.Pedal.Up, PedalDown: p.Pedal.Down,
	}
}

// Faders give each key the level of the channel that struck it, for one block.
type Faders struct {
	// A key's gain moves in a line from From to To. Before that, whatever its strings still hold is multiplied by Keep.
	From, To, Keep [piano.Keys]float32
	// Loudest is the same line for the loudest channel.
	Loudest [2]float32
	// Shared multiplies whatever rings for all keys together. It is 1 in all but the first block.
	Shared float32
}

// At is a key's gain at the end of the block. It is 1 for nil.
func (f *Faders) At(key int) float32 {
	if f == nil {
		return 1
	}
	return f.To[key]
}

func (f *Faders) power(key int) float64 { return float64(f.At(key) * f.At(key)) }

// Strings describe a voice to the action.
type Strings struct {
	// FirstHz is each key's own pitch, and Retunes says that the voice obeys Strike.Cents.
	FirstHz [piano.Keys]float64
	Retunes bool
	// Gains says that the voice obeys Strike.GainDB.
	Gains bool
	// Unmapped keys are left out of the scale, and do not play.
	Unmapped [piano.Keys]bool
	// Switches are MIDI notes that play no key. They reach the voice in Gesture.Messages.
	Switches [128]bool
	// BlowDB raises each hammer's jolt of the bridge.
	BlowDB [piano.Keys]float64
	// Sounding is where the voice marks the keys whose strings move.
	Sounding *[piano.Keys]bool
}

// Fit tells the action which voice it plays.
func (a *Action) Fit(s *Strings) {
	a.voiceBlowDB = s.BlowDB
	a.voiceGains = s.Gains
	a.voiceRetunes = s.Retunes
	a.merger.Sounding, a.merger.Switches = s.Sounding, s.Switches
	a.merger.Strings(&s.FirstHz, &s.Unmapped, s.Retunes)
}

// Handle takes a channel message at a frame of the coming block, or a packet of a system exclusive message.
func (a *Action) Handle(status, data1, data2 byte, frame int) {
	a.merger.Handle(status, data1, data2, frame)
}

// Rest says that the last block was silent.
func (a *Action) Rest() { a.merger.Rest() }

// Volume is the gain that CC7, CC11 and master volume ask of the whole piano, beside any Gesture.Faders.
func (a *Action) Volume() float64 { return a.merger.Volume() }

// Played counts the note-ons so far.
func (a *Action) Played() uint64 { return a.merger.Played }

// Skipped counts those that were not played: drums, and keys that the scale leaves out.
func (a *Action) Skipped() uint64 { return a.merger.Skipped }

// player is the action as the merger sees it.
type player struct{ *Action }

func (p player) Pass(status, data1, data2 byte, frame int) {
	if p.messageCount < mostMessages {
		p.messages[p.messageCount] = Message{frame, status, data1, data2}
		p.messageCount++
	}
}

func (p player) Hush() {
	p.pending = 0
	p.soundOff = true
	p.quiet = p.blocks(quietAfterSoundOffSeconds)
}
