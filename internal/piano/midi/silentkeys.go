package midi

import "github.com/aliquot-piano/aliquot/internal/piano"

// PressesSilently reports whether a message may be a Disklavier's key going down too slowly to strike: polyphonic aftertouch of 127.
func PressesSilently(status, data2 byte) bool { return status&^15 == KeyPressure && data2 == 127 }

// ReleasesSilently reports whether it may be such a key coming up.
func ReleasesSilently(status, data2 byte) bool { return status&^15 == KeyPressure && data2 == 0 }

// pressSilently lifts the damper of a key that is up. A note-on then takes the key over.
func (m *Merger) pressSilently(channel, number byte) {
	n := &m.keyboard.notes[channel][number]
	sounded := int(number) + m.settings.Transpose
	if n.key != 0 || m.Switches[number] || m.drums.has(channel) || m.tuner.unmapped[piano.Key(sounded)] {
		return
	}
	key, _ := m.place(channel, sounded)
	if m.keyboard.keys[key].holders > 0 {
		return
	}
	*n = note{key: byte(key + 1), silent: true}
	m.keyboard.keys[key].holders++
	m.mixer.hear(channel)
	m.piano.Press(key, m.frame)
}

func (m *Merger) releaseSilently(channel, number byte) {
	if m.keyboard.notes[channel][number].silent {
		m.release(channel, number, UsualRelease)
	}
}
