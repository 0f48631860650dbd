package midi

import "github.com/aliquot-piano/aliquot/internal/piano"

const (
	// TogetherSeconds is faster than any finger repeats or lets go of a key. Messages that are
	// closer than this were meant for one instant, and their order is chance.
	TogetherSeconds = 0.01
	// louderSteps of velocity, about 3 dB, make the second note of such a pair worth a blow of its own.
	louderSteps = 10
)

// note is one note number of one channel.
type note struct {
	key      byte // The key that it holds, counted from 1.
	ons      byte // The note-ons that no note-off has answered.
	older    byte // How many of those note-ons came before the latest instant.
	switches bool // it holds a key switch
	silent   bool // Aftertouch holds it, and no note-on.
	at       moment
}

// keyboard knows who holds each key: it stays down until every channel has let go.
type keyboard struct {
	notes [Channels][128]note
	keys  [piano.Keys]struct {
		holders  int
		struck   moment
		velocity float64
	}
	fine [Channels]byte // CC88: the fraction of the channel's next velocity
}

// restartCounts has the next note-off end each held note, however often it was repeated before counting began.
func (k *keyboard) restartCounts() {
	for channel := range k.notes {
		for number := range k.notes[channel] {
			n := &k.notes[channel][number]
			n.ons, n.older = min(n.ons, 1), min(n.older, 1)
		}
	}
}

func (m *Merger) noteOn(channel, number, velocity byte) {
	exact := float64(velocity) + float64(m.keyboard.fine[channel])/128
	m.keyboard.fine[channel] = 0
	if m.Switches[number] && !m.drums.has(channel) {
		m.Played++
		m.keyboard.notes[channel][number].switches = true
		m.pass(NoteOn|channel, number, velocity)
		return
	}
	sounded := int(number) + m.settings.Transpose
	if m.drums.has(channel) || m.tuner.unmapped[piano.Key(sounded)] {
		m.Skipped++
		return
	}
	m.Played++
	key, cents := m.place(channel, sounded)
	n := &m.keyboard.notes[channel][number]
	if int(n.key) != key+1 {
		ons := n.ons
		m.release(channel, number, UsualRelease) // from before a change of transposition or tuning
		n.key = byte(key + 1)
		n.ons = ons
		m.keyboard.keys[key].holders++
	}
	if !m.within(TogetherSeconds, n.at) {
		n.older, n.at = n.ons, m.moment()
	}
	n.ons = min(n.ons, 254) + 1
	n.silent = false
	m.pedals.each[channel].played = m.moment()
	m.mixer.hear(channel)
	m.piano.Press(key, m.frame)
	if int(velocity) > m.settings.Silent {
		m.strike(channel, Blow{Key: key, Velocity: exact, Cents: cents})
	}
}

func (m *Merger) strike(channel byte, blow Blow) {
	k := &m.keyboard.keys[blow.Key]
	doubled := m.within(TogetherSeconds, k.struck) && blow.Cents == m.tuner.struckCents[blow.Key]
	blow.Share = m.mixer.claim(blow.Key, channel, m.busy(blow.Key), m.settings.Volume)
	if doubled && m.mixer.faders.Keep[blow.Key] > 0.5 && blow.Velocity < k.velocity+louderSteps {
		return
	}
	k.struck = m.moment()
	k.velocity = blow.Velocity
	m.tuner.struckCents[blow.Key] = blow.Cents
	m.piano.Strike(blow, m.frame)
}

// busy reports whether a key's strings move, or are about to.
func (m *Merger) busy(key int) bool {
	return m.Sounding[key] || m.within(TogetherSeconds, m.keyboard.keys[key].struck)
}

// noteOff ends all the note-ons of its note, since a keyboard with three sensors repeats a key
// without letting it go. But one that comes with a new note-on belongs to the note before.
func (m *Merger) noteOff(channel, number, velocity byte) {
	m.keyboard.fine[channel] = 0
	switch n := &m.keyboard.notes[channel][number]; {
	case n.ons > 1 && (m.settings.CountNotes || n.older > 0 && m.within(TogetherSeconds, n.at)):
		n.ons, n.older = n.ons-1, max(n.older, 1)-1
	case velocity == 0: // from a keyboard that does not sense it
		m.release(channel, number, UsualRelease)
	default:
		m.release(channel, number, velocity)
	}
}

func (m *Merger) release(channel, number, velocity byte) {
	n := &m.keyboard.notes[channel][number]
	if n.switches {
		n.switches = false
		m.piano.Pass(NoteOff|channel, number, velocity, m.frame)
	}
	key := int(n.key) - 1
	if key < 0 {
		return
	}
	*n = note{}
	k := &m.keyboard.keys[key]
	k.holders--
	if k.holders == 0 {
		m.piano.Release(key, channel, velocity, m.frame)
	}
}

func (m *Merger) releaseChannel(channel byte) {
	m.keyboard.fine[channel] = 0
	for number := range byte(128) {
		m.release(channel, number, UsualRelease)
	}
}
