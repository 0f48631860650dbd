package sample

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// fadingNotes is the room beyond the polyphony for notes that are on their way out.
	fadingNotes = 48
	// stealSeconds is how long a stolen note takes to fade.
	stealSeconds = 0.02
	// A new strike takes the place of an old tone that is outweighedDB under it, in restrikeSeconds.
	outweighedDB, restrikeSeconds = 6, 0.25
	// landedLift is where a damper counts as down.
	landedLift = 0.3
)

// event is what starts regions.
type event struct {
	key, frame     int
	velocity, soft float64
	cents          float64 // from the key's own pitch
	gainDB         float64
	heldSeconds    float64
}

// strikeDB is the level of a strike, against one of velocity 0.
func strikeDB(velocity, gainDB float64) float64 { return piano.DBPerVelocity*velocity + gainDB }

// follow starts the regions that a gesture calls for.
func (v *voice) follow(gesture *engine.Gesture) {
	for _, m := range gesture.Messages {
		v.handleMessage(m)
	}
	if v.switches.held {
		v.holdKeys(&gesture.Down)
	}
	for _, strike := range gesture.Strikes {
		k, kind := &v.keys[strike.Key], "first"
		for other := range v.keys {
			if v.keys[other].down && other != strike.Key {
				kind = "legato"
			}
		}
		v.muffle(strike, float64(v.frame-k.struckAt)/v.rate)
		k.down = true
		k.strike = strike
		k.struckAt = v.frame
		v.releaseDue[strike.Key] = true
		note := strike.Key + engine.LowestNote
		v.choose(note)
		v.controls.pressures[note] = 0
		v.trigger(k.zones, "attack", kind, event{key: strike.Key, frame: strike.Frame, velocity: strike.Velocity, soft: strike.Soft, cents: strike.Cents, gainDB: strike.GainDB})
		v.controls.values[opcode.PreviousControl] = float64(note)
	}
	for i, releaseDue := range &v.releaseDue {
		if !releaseDue || gesture.Down[i] {
			continue
		}
		k := &v.keys[i]
		e := event{key: i, velocity: k.strike.Velocity, cents: k.strike.Cents, gainDB: k.strike.GainDB, heldSeconds: float64(v.frame-k.struckAt) / v.rate}
		if k.down {
			k.down = false
			v.trigger(k.zones, "release_key", "", e)
		}
		if gesture.Dampers[i].Lift < landedLift || i >= v.regulation.undamped && gesture.Sustain < landedLift {
			v.releaseDue[i] = false
			v.trigger(k.zones, "release", "", e)
		}
	}
}

// muffle turns down a key's old tones as the felt of a restrike would. The seconds are those since its last strike.
func (v *voice) muffle(strike engine.Strike, seconds float64) {
	loudest := 0.0
	for _, n := range v.notes[:v.active] {
		if n.damped && n.key == strike.Key {
			old := n.share * n.size * dsp.Gain(strikeDB(n.velocity, n.gainDB)-strikeDB(strike.Velocity, strike.GainDB))
			loudest = max(loudest, old)
		}
	}
	keep := stringing.Restruck(loudest, seconds)
	for _, n := range v.notes[:v.active] {
		if n.damped && n.key == strike.Key && n.NotePolyphony == 0 { // otherwise the library has a rule of its own
			n.muffled *= keep
		}
	}
}

func (v *voice) handleMessage(m action.Message) {
	switch c := &v.controls; m.Status &^ 15 {
	case midi.ControlChange:
		v.control(int(m.Data1), float64(m.Data2), m.Frame)
	case midi.PitchBend:
		v.control(opcode.BendControl, float64(m.Data2)+float64(m.Data1)/128, m.Frame)
	case midi.Pressure:
		v.control(opcode.PressureControl, float64(m.Data1), m.Frame)
	case midi.KeyPressure:
		c.pressures[m.Data1] = float64(m.Data2)
		if c.moves[opcode.KeyPressureControl] {
			c.changes++
		}
	case midi.NoteOn:
		v.choose(int(m.Data1))
		c.values[opcode.HeldControl+int(m.Data1)], c.values[opcode.PreviousControl] = 127, float64(m.Data1)
	case midi.NoteOff:
		c.values[opcode.HeldControl+int(m.Data1)] = 0
	}
}

func (v *voice) control(number int, value float64, frame int) {
	switch c := &v.controls; {
	case number == midi.Reset:
		c.values[ccSustain] = 0
		c.values[ccSoft] = 0
		c.pressures = [128]float64{}
		for _, number := range [...]int{midi.Modulation, opcode.BendControl, opcode.PressureControl} {
			c.values[number] = v.regulation.starts[number]
		}
		c.changes++
	case number == midi.Volume || number == midi.Expression || c.values[number] == value: // the engine has a fader for the first two
		return
	default:
		c.values[number] = value
		if c.moves[number] && (number != ccSustain || !c.hidePedal) {
			c.changes++
		}
	}
	v.serial++
	chance := v.random.Float64()
	for _, z := range v.triggered { // a continuous pedal makes its noise once, as it enters the range
		was := z.inside
		z.inside = v.controls.anyOpen(z.Triggers)
		if z.inside && !was {
			v.startRegion(regionEvent{z, &v.controls, float64(z.Center), 127, chance, nil}, event{key: -1, frame: frame, velocity: 127})
		}
	}
}

func (v *voice) trigger(zones []*zone, kind, otherKind string, e event) {
	v.serial++
	chance := v.random.Float64()
	for _, z := range zones {
		if (z.Trigger == kind || z.Trigger == otherKind) && z.Velocities.Holds(math.Floor(e.velocity)) {
			v.startRegion(regionEvent{z, &v.controls, float64(e.key + engine.LowestNote), e.velocity, chance, nil}, e)
		}
	}
}

func (v *voice) startRegion(t regionEvent, e event) {
	if !t.open() {
		return
	}
	roundRobin := t.roundRobin
	t.roundRobin = (roundRobin + 1) % max(t.Turns, 1)
	if roundRobin+1 != t.Turn || t.chance < t.Random.Low || t.chance >= t.Random.High {
		return
	}
	v.choke(&t, e)
	gain := v.regulation.gain * dsp.Gain(e.gainDB-max(t.value(opcode.ReleaseDecay), 0)*e.heldSeconds)
	if t.Sample != nil && gain > silentGain {
		if t.Polyphony > 0 {
			v.limitPolyphony(&t)
		}
		v.allocateNote().start(v, t, e, gain)
	}
}

// choke stops the notes that a new one turns off, or leaves no room for on its key.
func (v *voice) choke(t *regionEvent, e event) {
	strikes, oldest := 0, v.serial
	rival := func(n *note) bool {
		return t.NotePolyphony > 0 && n.serial != v.serial && !n.stopping &&
			n.Group == t.Group && n.note == t.note && n.Trigger == t.Trigger && (!t.SelfMask || n.velocity <= e.velocity)
	}
	for _, n := range v.notes[:v.active] {
		if n.serial != v.serial && n.OffBy == t.Group && n.OffBy != 0 {
			n.off(v.rate)
		} else if n.serial != v.serial && n.damped && n.key == e.key && t.Struck() && n.share*n.size < dsp.Gain(strikeDB(e.velocity, e.gainDB)-strikeDB(n.velocity, n.gainDB)-outweighedDB) {
			n.stop(restrikeSeconds, v.rate)
		}
		if rival(n) {
			oldest = min(oldest, n.serial)
		}
	}
	for next := oldest; next < v.serial; strikes++ { // the layers of one strike count as one
		lastSerial := next
		next = v.serial
		for _, n := range v.notes[:v.active] {
			if n.serial > lastSerial && rival(n) {
				next = min(next, n.serial)
			}
		}
	}
	for _, n := range v.notes[:v.active] {
		if n.serial == oldest && rival(n) && strikes >= t.NotePolyphony {
			n.off(v.rate)
		}
	}
}

// limitPolyphony turns off the oldest notes of a region's pool, until there is room for one more. The layers of the new strike stay.
func (v *voice) limitPolyphony(t *regionEvent) {
	for {
		var oldest *note
		count := 0
		for _, n := range v.notes[:v.active] {
			if n.Pool == t.Pool && !n.stopping {
				count++
				if n.serial != v.serial && (oldest == nil || n.serial < oldest.serial) {
					oldest = n
				}
			}
		}
		if count < t.Polyphony || oldest == nil {
			return
		}
		oldest.off(v.rate)
	}
}

// allocateNote finds room for a new note. Past the polyphony, the quietest old one fades out.
func (v *voice) allocateNote() *note {
	var quietest, faintest *note
	playing := 0
	for _, n := range v.notes[:v.active] {
		if faintest == nil || n.loudness() < faintest.loudness() {
			faintest = n
		}
		if !n.stolen {
			playing++
			if n.serial != v.serial && (quietest == nil || n.loudness() < quietest.loudness()) {
				quietest = n
			}
		}
	}
	if playing >= v.regulation.polyphony && quietest != nil {
		quietest.stolen = true
		quietest.stop(stealSeconds, v.rate)
	}
	if v.active == len(v.notes) {
		return faintest
	}
	v.active++
	return v.notes[v.active-1]
}
