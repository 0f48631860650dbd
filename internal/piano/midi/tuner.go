package midi

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// lastingSeconds is how long notes must keep to a tuning before the open strings follow it.
	// Until then it may be a passing bend.
	lastingSeconds = 0.3
	// ownCents is how far a note bends its own strings before a nearer key is looked for.
	ownCents = 60
	// noPitch in all three bytes of a tuning leaves the key as it is.
	noPitch = 0x7F
)

// The registered parameters that are obeyed, and the number that selects none.
const (
	bendRange = iota
	fineTuning
	coarseTuning
	noParameter = 127<<7 | 127
)

// channelTuning is what moves one channel's notes.
type channelTuning struct {
	bend       int // about 0
	parameters [coarseTuning + 1]int
	selected   int
	// pitches are in cents above note 0 of equal temperament, for the notes that are set.
	pitches [128]float32
	set     [128]bool
	version int // Channels with the same version have the same pitches.
}

func (c *channelTuning) resetControllers() { c.bend, c.selected = 0, noParameter }

// selectParameter is the registered parameter that is selected after a controller.
func selectParameter(selected int, number, value byte) int {
	switch number {
	case RPN:
		return wide(value, byte(selected&127))
	case RPNFine:
		return wide(byte(selected>>7), value)
	case NRPN, NRPNFine, Reset:
		return noParameter
	}
	return selected
}

// bendCents is how far the wheel moves a note. Its range is in semitones and cents.
func (c *channelTuning) bendCents() float64 {
	span := c.parameters[bendRange]
	return float64(c.bend) / centre * float64(100*(span>>7)+span&127)
}

func (c *channelTuning) control(number, value byte) {
	c.selected = selectParameter(c.selected, number, value)
	if c.selected >= len(c.parameters) {
		return
	}
	p := &c.parameters[c.selected]
	step := 1
	if c.selected == coarseTuning {
		step = wide(1, 0)
	}
	switch number {
	case DataEntry:
		*p = wide(value, 0)
	case DataFine:
		*p = *p&^127 | int(value)
	case DataUp:
		*p = min(*p+step, wide(127, 127))
	case DataDown:
		*p = max(*p-step, 0)
	}
}

// tuning tells one state of a channel's pitches from another.
type tuning struct {
	cents   float64 // added to every note
	version int
}

// tuner finds the strings for each note.
type tuner struct {
	channels     [Channels]channelTuning
	fine, coarse float64 // master tuning, in cents
	versions     int

	retunes     bool
	own         [piano.Keys]float64 // each key's pitch, in cents above note 0
	unmapped    [piano.Keys]bool
	struckCents [piano.Keys]float64

	// The open strings are tuned to settled. Notes have asked for wanted since a moment.
	settled, wanted tuning
	since           moment
	lastChannel     byte
	open            [piano.Keys]float32
}

func (t *tuner) reset() {
	for i := range t.channels {
		t.channels[i] = channelTuning{parameters: [...]int{wide(usualBendRange, 0), centre, centre}, selected: noParameter}
	}
	t.fine, t.coarse = 0, 0
}

// Strings describes the voice: each key's pitch, the keys that its scale leaves out, and whether
// it can play a key off its pitch.
func (m *Merger) Strings(firstHz *[piano.Keys]float64, unmapped *[piano.Keys]bool, retunes bool) {
	t := &m.tuner
	t.retunes, t.unmapped, t.settled, t.open = retunes, *unmapped, tuning{}, [piano.Keys]float32{}
	for key := range t.own {
		t.own[key] = dsp.Cents(firstHz[key] / piano.Hz(0))
	}
}

func (t *tuner) obey(c command) {
	switch c.kind {
	case masterFine:
		t.fine = c.value
	case masterCoarse:
		t.coarse = c.value
	case keyTunings:
		for data := c.data; len(data) >= 4; data = data[4:] {
			t.tuneKey(int(data[0]), data[1:4])
		}
		t.renew(allChannels)
	case allTunings:
		for note := range 128 {
			t.tuneKey(note, c.data[3*note:])
		}
		t.renew(allChannels)
	case octaveTuning:
		for note := range 128 {
			cents := float64(int(c.data[note%12]) - centre7)
			pair := c.data[note%12*len(c.data)/12:]
			if len(c.data) > 12 {
				cents = 100 * float64(wide(pair[0], pair[1])-centre) / centre
			}
			t.tune(c.channels, note, 100*float64(note)+cents)
		}
		t.renew(c.channels)
	}
}

// tuneKey takes a semitone, and a fraction of one in 14 bits.
func (t *tuner) tuneKey(note int, pitch []byte) {
	if pitch[0]&pitch[1]&pitch[2] != noPitch {
		t.tune(allChannels, note, 100*(float64(pitch[0])+float64(wide(pitch[1], pitch[2]))/(1<<14)))
	}
}

func (t *tuner) tune(channels channelSet, note int, cents float64) {
	for channel := range byte(Channels) {
		c := &t.channels[channel]
		if channels.has(channel) {
			c.pitches[note] = float32(cents)
			c.set[note] = true
		}
	}
}

func (t *tuner) renew(channels channelSet) {
	t.versions++
	for channel := range byte(Channels) {
		if channels.has(channel) {
			t.channels[channel].version = t.versions
		}
	}
}

func (t *tuner) of(channel, manager byte, bends bool) tuning {
	c := &t.channels[channel]
	cents := t.fine + t.coarse + 100*float64(c.parameters[fineTuning]-centre)/centre + 100*float64(c.parameters[coarseTuning]>>7-centre7)
	if bends {
		cents += c.bendCents()
	}
	if bends && manager != channel {
		cents += t.channels[manager].bendCents()
	}
	return tuning{cents, c.version}
}

// nearest is the key for a note, and how far it must be retuned. A pitch beyond the keyboard moves in by octaves.
func (t *tuner) nearest(channel byte, note int, moved float64) (key int, pitch float64) {
	key = piano.Key(note)
	c := &t.channels[channel]
	beyond := float64(100 * (note - piano.LowestNote - key))
	pitch = t.own[key] + moved
	if note >= 0 && note < len(c.set) && c.set[note] {
		pitch = float64(c.pitches[note]) + moved
	} else if math.Abs(moved) > ownCents {
		pitch += beyond
	}
	if math.Abs(pitch-t.own[key]) <= ownCents {
		return key, pitch
	}
	low, high := t.own[0]-piano.MostCents, t.own[piano.Keys-1]+ownCents
	pitch -= 1200 * math.Ceil(max(pitch-high, 0)/1200)
	pitch += 1200 * math.Ceil(max(low-pitch, 0)/1200)
	for other, own := range &t.own {
		if math.Abs(pitch-own) < math.Abs(pitch-t.own[key]) {
			key = other
		}
	}
	return key, pitch
}

// place chooses the strings for a note. If the nearest are in use at another pitch, as in a scale
// with more than twelve steps, a neighbour's stand in.
func (m *Merger) place(channel byte, note int) (key int, cents float64) {
	t := &m.tuner
	if !t.retunes {
		return piano.Key(note), 0
	}
	now := t.of(channel, m.parts.zones.manager(channel), m.settings.Bend)
	if now != t.wanted || m.mixer.heard == 0 {
		t.wanted, t.since = now, m.moment()
		if m.mixer.heard == 0 { // nothing rings, so nothing is heard to slide
			t.since = 0
		}
	}
	t.lastChannel = channel
	key, pitch := t.nearest(channel, note, now.cents)
	free := -1
	for _, step := range [...]int{0, 1, -1, 2, -2} {
		other := key + step
		if other < 0 || other >= piano.Keys || math.Abs(pitch-t.own[other]) > piano.MostCents {
			continue
		}
		inUse := m.busy(other) || m.keyboard.keys[other].holders > 0
		offset := pitch - t.own[other]
		if inUse && offset == t.struckCents[other] && (step == 0 || offset != 0) {
			return other, offset
		}
		if !inUse && free < 0 {
			free = other
		}
	}
	if free >= 0 {
		key = free
	}
	cents = dsp.Clamp(pitch-t.own[key], -piano.MostCents, piano.MostCents)
	if !m.busy(key) {
		t.struckCents[key] = cents
	}
	return key, cents
}

// settleTuning lets the open strings follow a tuning that has lasted.
func (m *Merger) settleTuning() {
	t := &m.tuner
	if !t.retunes || t.wanted == t.settled || m.within(lastingSeconds, t.since) {
		return
	}
	t.settled = t.wanted
	for key := range t.open { // for the keys that no note leads to
		t.open[key] = float32(math.Remainder(t.settled.cents, 100))
	}
	for note := piano.LowestNote; note <= piano.HighestNote; note++ {
		key, pitch := t.nearest(t.lastChannel, note, t.settled.cents)
		t.open[key] = float32(dsp.Clamp(pitch-t.own[key], -piano.MostCents, piano.MostCents))
	}
}

// OpenStrings is how far each key's unstruck strings lie from their own pitch, in cents.
func (m *Merger) OpenStrings() *[piano.Keys]float32 { return &m.tuner.open }
