package midi

import (
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Piano is what a Merger plays. A frame is within the coming block.
type Piano interface {
	// Press puts a key down, if it is not down already, and Release lets it up.
	Press(key, frame int)
	Release(key int, channel, velocity byte, frame int)
	// Strike throws a key's hammer.
	Strike(blow Blow, frame int)
	// Pedal moves the pedals.
	Pedal(pedals Pedals, frame int)
	// ChangePedal damps what was struck before a time and is not held, though the pedal is down.
	ChangePedal(before int64, frame int)
	// Hush stops all sound.
	Hush()
	// Pass hands on a message that a voice may have a use for.
	Pass(status, data1, data2 byte, frame int)
}

// Blow is one strike of a key.
type Blow struct {
	Key      int
	Velocity float64 // as MIDI gave it, with any fraction
	Cents    float64 // from the key's own pitch
	// Share is the amplitude at which it is to sound against the key's fader, at most 1.
	Share float64
}

// Merger keeps the state of each channel, and plays one piano from them all.
type Merger struct {
	piano    Piano
	settings Settings
	rate     float64
	start    int64 // the frame at which the coming block starts
	frame    int   // The frame of the current message, within that block.

	parts    Parts
	drums    channelSet
	keyboard keyboard
	pedals   pedalState
	mixer    mixer
	tuner    tuner

	// Sounding marks the keys whose strings still move, as the voice last said.
	Sounding *[piano.Keys]bool
	// Switches marks the notes that play no key, and are passed on for the voice to choose a sound by. Transposing does not move them.
	Switches [128]bool
	// Played and Skipped count note-ons. Those of drums and of unmapped keys are skipped.
	Played, Skipped uint64
}

// NewMerger returns a merger in the state of an instrument at power-up.
func NewMerger(played Piano, rate float64) *Merger {
	m := &Merger{piano: played, rate: rate, Sounding: new([piano.Keys]bool)}
	m.mixer.init(rate)
	m.tuner.reset()
	return m
}

// Now is the frame, from the start, of the message in hand or else of the coming block.
func (m *Merger) Now() int64 { return m.start + int64(m.frame) }

// within reports whether a moment is less than some seconds ago.
func (m *Merger) within(seconds float64, then moment) bool {
	return then != 0 && float64(m.moment()-then) < seconds*m.rate
}

// moment is a frame counted from 1, so that 0 is never.
type moment int64

func (m *Merger) moment() moment { return moment(m.Now() + 1) }

// Handle takes a channel message, or a packet, at a frame of the coming block.
func (m *Merger) Handle(status, data1, data2 byte, frame int) {
	channel, kind := status&15, status&^15
	m.frame = frame
	if kind != System {
		data1, data2 = data1&127, data2&127
	}
	if Releases(status, data2) { // whatever has become of its channel since the note began
		if kind == NoteOn {
			data2 = UsualRelease
		}
		m.noteOff(channel, data1, data2)
		return
	}
	if status < NoteOff {
		return
	}
	if kind != System && !m.hears(channel) {
		m.handleUnheard(status, data1, data2)
		return
	}
	members := m.parts.zones.allMembers()
	command := m.parts.hear(status, data1, data2)
	m.followDrums()
	switch kind {
	case System:
		m.obey(command)
	case NoteOn:
		m.noteOn(channel, data1, data2)
	case KeyPressure:
		m.keyPressure(status, data1, data2)
	case ControlChange:
		m.control(channel, data1, data2)
		m.controlMembers(channel, data1, data2)
		if command.kind == zoneLayout {
			m.setUpZone(channel, members)
		}
	case PitchBend:
		m.tuner.channels[channel].bend = wide(data2, data1) - centre
		if m.settings.Bend && !members.has(channel) { // A voice would bend every note by a member's wheel.
			m.pass(status, data1, data2)
		}
	default:
		m.pass(status, data1, data2)
	}
}

func (m *Merger) keyPressure(status, number, value byte) {
	channel := status & 15
	if PressesSilently(status, value) {
		m.pressSilently(channel, number)
	} else if ReleasesSilently(status, value) {
		m.releaseSilently(channel, number)
	}
	key := m.keyboard.notes[channel][number].key
	if key > 0 { // to the key that the note holds
		number = key - 1 + piano.LowestNote
	}
	m.pass(status, number, value)
}

func (m *Merger) pass(status, data1, data2 byte) {
	if !m.drums.has(status & 15) {
		m.piano.Pass(status, data1, data2, m.frame)
	}
}

// drumChannels are those that play drums. A channel that the player has chosen by its number is always the piano.
func (m *Merger) drumChannels() channelSet {
	if m.settings.Channel != 0 {
		return 0
	}
	return m.parts.all()
}

// followDrums lets go of what a channel held when a message makes it drums.
func (m *Merger) followDrums() {
	drums := m.drumChannels()
	if drums == m.drums {
		return
	}
	m.drums = drums
	m.pedals.leftDown &= drums
	for channel := range byte(Channels) {
		if drums.has(channel) {
			m.releaseChannel(channel)
		}
	}
	m.movePedals()
}

func (m *Merger) control(channel, number, value byte) {
	switch {
	case number == Sustain || number == Sostenuto || number == Soft:
		if m.pedals.leftDown.has(channel) {
			m.liftPedal(channel, number, value)
		} else {
			m.pedal(channel, number, value)
		}
		return
	case number == Reset:
		m.resetControllers(channel)
		return
	case number == Volume:
		m.mixer.volume[channel] = value
		m.mixer.stale = true
	case number == Expression:
		m.mixer.expression[channel] = value
		m.mixer.stale = true
	case number == FineVelocity:
		m.keyboard.fine[channel] = value
	case number == SoundOff:
		m.releaseChannel(channel)
		m.soundOff(channel)
	case number >= NotesOff:
		m.releaseChannel(channel)
	case number == DataEntry || number == DataFine || number >= DataUp && number <= RPN:
		m.tuner.channels[channel].control(number, value)
		if number < NRPNFine {
			m.shareParameter(channel)
		}
		if m.parts.zones.allMembers().has(channel) { // A voice would take a member's bend range for the manager's.
			return
		}
	}
	m.pass(ControlChange|channel, number, value)
}

// clearControllers leaves volume, bank and tuning alone, as the MIDI Association's RP-015 asks.
func (m *Merger) clearControllers(channel byte) {
	m.keyboard.fine[channel] = 0
	m.mixer.expression[channel] = 127
	m.mixer.stale = true
	m.tuner.channels[channel].resetControllers()
	for number := range byte(128) {
		m.releaseSilently(channel, number)
	}
	m.pedals.each[channel] = channelPedals{}
	m.pedals.leftDown &^= only(channel)
	m.movePedals()
}

// resetControllers also tells the voice, unless another channel holds a pedal that the voice would then lift.
func (m *Merger) resetControllers(channel byte) {
	m.clearControllers(channel)
	if !m.pedals.merged.anyDown() {
		m.pass(ControlChange|channel, Reset, 0)
	}
}

func (m *Merger) obey(c command) {
	switch c.kind {
	case resetTo:
		for channel := range byte(Channels) {
			m.releaseChannel(channel)
			m.resetControllers(channel)
		}
		m.mixer.reset()
		m.tuner.reset()
	case masterVolume:
		m.mixer.master = c.value * c.value
	default:
		m.tuner.obey(c)
	}
}

// Advance ends a block. The result is nil while one level serves all keys.
func (m *Merger) Advance() *Faders {
	m.start += simd.Frames
	m.frame = 0
	m.settleTuning()
	return m.mixer.advance(m.settings.Volume)
}
