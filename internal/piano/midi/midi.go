// Package midi turns what sixteen channels say into what one piano does: which keys are down,
// where the pedals are, and at what pitch and level each key plays. Files and live ports both
// go through its Merger. Everything but NewMerger is safe in the callback.
package midi

// Channels is the number of MIDI channels.
const Channels = 16

// Status bytes, less the channel.
const (
	NoteOff       byte = 0x80
	NoteOn        byte = 0x90
	KeyPressure   byte = 0xA0
	ControlChange byte = 0xB0
	ProgramChange byte = 0xC0
	Pressure      byte = 0xD0
	PitchBend     byte = 0xE0
	System        byte = 0xF0
)

// Controller numbers.
const (
	Bank         = 0
	Modulation   = 1
	DataEntry    = 6
	Volume       = 7
	Pan          = 10
	Expression   = 11
	BankFine     = 32
	DataFine     = 38
	Sustain      = 64
	Sostenuto    = 66
	Soft         = 67
	FineVelocity = 88
	DataUp       = 96
	DataDown     = 97
	NRPNFine     = 98
	NRPN         = 99
	RPNFine      = 100
	RPN          = 101
	SoundOff     = 120
	Reset        = 121
	NotesOff     = 123 // the mode messages above it end notes too
)

// PedalNumbers are the controllers of the three pedals.
var PedalNumbers = [...]byte{Sustain, Sostenuto, Soft}

// UsualRelease is the release velocity of a keyboard that does not sense it.
const UsualRelease = 64

// Presses reports whether a message is a note-on.
func Presses(status, data2 byte) bool { return status&^15 == NoteOn && data2 > 0 }

// Releases reports whether a message is a note-off, in either of its forms.
func Releases(status, data2 byte) bool {
	return status&^15 == NoteOff || status&^15 == NoteOn && data2 == 0
}

// channelSet has a bit for each channel.
type channelSet uint16

func (s channelSet) has(channel byte) bool { return s>>channel&1 != 0 }

func only(channel byte) channelSet { return 1 << channel }
