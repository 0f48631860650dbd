package midi

import "github.com/aliquot-piano/aliquot/internal/dsp"

const (
	// footSeconds is too short a time for any foot to lift a pedal and press it again.
	footSeconds = 0.03
	// jump is a step of depth that only a switch makes: half of the pedal's travel.
	jump = 64
	// switchOn is the value from which a controller that is a switch is on.
	switchOn = 64
)

// Pedals are where the three pedals are: each as deep as the channel that presses it furthest.
type Pedals struct {
	// Sustain is the value of CC64, and Depth where that lies in the pedal's range, from 0 to 127.
	Sustain   byte
	Depth     float64
	Soft      byte
	Sostenuto bool
	// Half says that the sustain pedal has three steps, and is at the middle one.
	Half bool
}

func (p Pedals) anyDown() bool { return p.Depth > 0 || p.Soft > 0 || p.Sostenuto }

// channelPedals is one channel's pedals.
type channelPedals struct {
	sustain, sostenuto, soft byte
	seen                     bool   // until then the pedal is up, even one that sends 0 when pressed
	pressed                  moment // When the sustain pedal last jumped down.
	played                   moment // When the channel last had a note.

	sustainTravel, softTravel travel
}

type pedalState struct {
	each   [Channels]channelPedals
	merged Pedals
	lifted moment // When any sustain pedal last jumped up.
	last   byte   // the channel that moved a pedal last
	// leftDown are the channels that a change of settings made drums while they held a pedal.
	leftDown channelSet
}

// Depth is where a value of CC64 lies between what a pedal sends at its ends, from 0 to 127.
func Depth(value, up, down int) float64 {
	return dsp.Clamp(127*float64(value-up)/float64(down-up), 0, 127)
}

func (m *Merger) depth(channel byte) float64 {
	f := &m.pedals.each[channel]
	if f.seen && m.hasPedals(channel) && !m.isCopy(channel, &f.sustainTravel, &m.pedals.each[depthChannel].sustainTravel) {
		return Depth(int(f.sustain), m.settings.PedalUp, m.settings.PedalDown)
	}
	return 0
}

// hasPedals reports whether a channel's pedals act on the piano.
func (m *Merger) hasPedals(channel byte) bool {
	return !m.drums.has(channel) || m.pedals.leftDown.has(channel)
}

// pedalDown reports whether a channel holds any of the piano's pedals.
func (m *Merger) pedalDown(channel byte) bool {
	f := &m.pedals.each[channel]
	return m.hasPedals(channel) && (m.depth(channel) > 0 || f.soft > 0 || f.sostenuto >= switchOn)
}

// liftPedal obeys a pedal only as it rises, and forgets the channel's pedals once all are up.
func (m *Merger) liftPedal(channel, number, value byte) {
	f := &m.pedals.each[channel]
	var rises bool
	switch number {
	case Sustain:
		rises = Depth(int(value), m.settings.PedalUp, m.settings.PedalDown) < m.depth(channel)
	case Sostenuto:
		rises = value < f.sostenuto
	case Soft:
		rises = value < f.soft
	}
	if !rises {
		return
	}
	m.pedal(channel, number, value)
	if !m.pedalDown(channel) {
		*f = channelPedals{}
		m.pedals.leftDown &^= only(channel)
	}
}

func (m *Merger) pedal(channel, number, value byte) {
	f := &m.pedals.each[channel]
	before := m.depth(channel)
	m.pedals.last = channel
	switch number {
	case Sustain:
		f.sustain, f.seen = value, true
		f.sustainTravel.move(Depth(int(value), m.settings.PedalUp, m.settings.PedalDown), m.moment())
	case Sostenuto:
		f.sostenuto = value
	case Soft:
		f.soft = value
		f.softTravel.move(float64(value), m.moment())
	}
	m.movePedals()
	switch step := m.depth(channel) - before; {
	case step >= jump:
		f.pressed = m.moment()
	case step <= -jump:
		m.pedals.lifted = m.moment()
	default:
		return
	}
	if m.changedPedal() {
		m.passSustain(0) // for a voice that has dampers of its own, and may have seen no lift
		m.passSustain(m.pedals.merged.Depth)
		m.piano.ChangePedal(int64(m.pedals.lifted)-1, m.frame)
	}
}

// changedPedal reports that the pedal has gone up and down faster than a foot can, as notation
// programs write a change. Each channel that now holds it must have done its part.
func (m *Merger) changedPedal() bool {
	for channel := range byte(Channels) {
		if m.depth(channel) >= jump && !m.within(footSeconds, m.pedals.each[channel].pressed) {
			return false
		}
	}
	return m.pedals.merged.Depth >= jump && m.within(footSeconds, m.pedals.lifted)
}

func (m *Merger) movePedals() {
	now := Pedals{Sustain: m.pedals.each[m.pedals.last].sustain}
	before := m.pedals.merged
	for channel := range byte(Channels) {
		f := &m.pedals.each[channel]
		if m.hasPedals(channel) {
			depth := m.depth(channel)
			if depth > now.Depth {
				now.Sustain, now.Depth = f.sustain, depth
				now.Half = f.sustainTravel.half
			}
			if !m.isCopy(channel, &f.softTravel, &m.pedals.each[depthChannel].softTravel) {
				now.Soft = max(now.Soft, f.soft)
			}
			now.Sostenuto = now.Sostenuto || f.sostenuto >= switchOn
		}
	}
	m.pedals.merged = now
	if now.Depth != before.Depth {
		m.passSustain(now.Depth)
	}
	if now.Soft != before.Soft {
		m.piano.Pass(ControlChange|m.pedals.last, Soft, now.Soft, m.frame)
	}
	if now.Sostenuto != before.Sostenuto {
		var value byte
		if now.Sostenuto {
			value = 127
		}
		m.piano.Pass(ControlChange|m.pedals.last, Sostenuto, value, m.frame)
	}
	m.piano.Pedal(now, m.frame)
}

func (m *Merger) passSustain(depth float64) {
	m.piano.Pass(ControlChange|m.pedals.last, Sustain, byte(depth+0.5), m.frame)
}
