package midi

// MIDI Polyphonic Expression (MPE) gives each note a channel of its own. Such member channels make up a zone,
// whose manager channel speaks for them all. The lower zone counts up from its manager, and the upper one down.
const (
	lowerManager, upperManager = 0, Channels - 1
	// zoneParameter is the registered parameter by which a manager says how many members it has.
	zoneParameter = 6
	// The bend ranges, in semitones, that a member and any other channel start with.
	memberBendRange, usualBendRange = 48, 2
)

// zones is the layout of both zones. Its zero value has none.
type zones struct {
	sizes    [Channels]int // by manager
	selected [Channels]int // the registered parameter of each manager
}

// control reports whether a controller has set a zone up.
func (z *zones) control(channel, number, value byte) bool {
	if channel != lowerManager && channel != upperManager {
		return false
	}
	z.selected[channel] = selectParameter(z.selected[channel], number, value)
	if number != DataEntry || z.selected[channel] != zoneParameter {
		return false
	}
	size := min(int(value), Channels-1)
	z.sizes[channel] = size
	if size > 0 { // The newer zone takes what it needs from the other.
		other := upperManager - channel
		z.sizes[other] = min(z.sizes[other], max(Channels-2-size, 0))
	}
	return true
}

// members is empty for a channel that manages no zone.
func (z *zones) members(manager byte) channelSet {
	size := z.sizes[manager]
	run := channelSet(1)<<size - 1
	if manager == upperManager {
		return run << (upperManager - size)
	}
	return run << 1
}

func (z *zones) allMembers() channelSet { return z.members(lowerManager) | z.members(upperManager) }

// manager is the channel itself unless that is a member.
func (z *zones) manager(channel byte) byte {
	for _, manager := range [...]byte{lowerManager, upperManager} {
		if z.members(manager).has(channel) {
			return manager
		}
	}
	return channel
}

// setUpZone gives a zone's channels their first bend ranges, as it does those that have just left a zone.
func (m *Merger) setUpZone(manager byte, formerMembers channelSet) {
	z := &m.parts.zones
	left := formerMembers &^ z.allMembers()
	for channel := range byte(Channels) {
		c := &m.tuner.channels[channel]
		if z.members(manager).has(channel) {
			c.parameters[bendRange] = wide(memberBendRange, 0)
		} else if channel == manager || left.has(channel) {
			c.parameters[bendRange] = wide(usualBendRange, 0)
		}
		if left.has(channel) {
			c.bend = 0
		}
	}
}

// shareParameter hands on the registered parameter that a channel has just set. The members of a
// zone have one bend range, and take their manager's tuning.
func (m *Merger) shareParameter(from byte) {
	z := &m.parts.zones
	source := &m.tuner.channels[from]
	manager := z.manager(from)
	if source.selected >= len(source.parameters) || (source.selected == bendRange) == (manager == from) {
		return
	}
	for channel := range byte(Channels) {
		if z.members(manager).has(channel) {
			m.tuner.channels[channel].parameters[source.selected] = source.parameters[source.selected]
		}
	}
}

// controlMembers repeats on a zone's members what its manager says of their level, or of ending their notes.
func (m *Merger) controlMembers(manager, number, value byte) {
	if number != Volume && number != Expression && number != SoundOff && number != Reset && number < NotesOff {
		return
	}
	for channel := range byte(Channels) {
		if m.parts.zones.members(manager).has(channel) {
			m.control(channel, number, value)
		}
	}
}
