package midi

// Settings are the player's choices.
type Settings struct {
	// Channel is the only one that is heard, counted from 1. At 0 all are heard.
	Channel int
	// Transpose is added to every note.
	Transpose int
	// Silent is the highest velocity that only lifts a damper.
	Silent int
	// PedalUp and PedalDown are what the sustain pedal sends at its ends.
	PedalUp, PedalDown int
	// Volume and Bend say whether faders and pitch bend are obeyed.
	Volume, Bend bool
	// CountNotes holds a key until each of its note-ons has had a note-off.
	CountNotes bool
}

// Set changes the settings. Keys and pedals that are down stay down until they are let go.
func (m *Merger) Set(settings Settings) {
	before := m.settings
	var pedalled channelSet
	for channel := range byte(Channels) {
		if m.pedalDown(channel) {
			pedalled |= only(channel)
		}
	}
	m.settings = settings
	m.frame = 0
	m.mixer.stale = true
	m.drums = m.drumChannels()
	m.pedals.leftDown = pedalled & m.drums
	if settings.CountNotes && !before.CountNotes {
		m.keyboard.restartCounts()
	}
	for channel := range byte(Channels) {
		if !m.hears(channel) && !pedalled.has(channel) {
			m.pedals.each[channel] = channelPedals{} // An old position must not come to count as a press.
		}
		m.followBend(channel, before)
	}
	m.movePedals()
}

func (s Settings) hears(channel byte) bool { return s.Channel == 0 || s.Channel == int(channel)+1 }

// hears counts the members of an MPE zone as heard when their manager is.
func (m *Merger) hears(channel byte) bool {
	return m.settings.hears(channel) || m.settings.hears(m.parts.zones.manager(channel))
}

func (s Settings) bends(channel byte) bool { return s.Bend && s.hears(channel) }

// followBend tells the voice of a wheel that is off centre when it starts or stops being obeyed.
func (m *Merger) followBend(channel byte, before Settings) {
	bend := m.tuner.channels[channel].bend
	if bend == 0 || m.parts.zones.allMembers().has(channel) || m.settings.bends(channel) == before.bends(channel) {
		return
	}
	value := centre
	if m.settings.bends(channel) {
		value += bend
	}
	m.pass(PitchBend|channel, byte(value&127), byte(value>>7))
}

// handleUnheard takes a message on a channel that is not heard. Such a message starts nothing,
// but it can end what the channel began while it was heard.
func (m *Merger) handleUnheard(status, data1, data2 byte) {
	channel, kind := status&15, status&^15
	switch {
	case kind == PitchBend:
		m.tuner.channels[channel].bend = wide(data2, data1) - centre
	case ReleasesSilently(status, data2):
		m.releaseSilently(channel, data1)
	case kind != ControlChange:
	case data1 == Sustain || data1 == Sostenuto || data1 == Soft:
		m.liftPedal(channel, data1, data2)
	case data1 == Reset:
		m.clearControllers(channel)
	case data1 == SoundOff:
		m.releaseChannel(channel)
		if m.mixer.alive.has(channel) {
			m.soundOff(channel)
		}
	case data1 >= NotesOff:
		m.releaseChannel(channel)
	}
}
