package modal

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/noise"
)

// band is what a strike needs to know of one third octave of noise. Its arrays are by part.
type band struct {
	hz       float64
	levelsDB [2][]float64
	power    [2]float64 // at the start of a tone, at 0 dB
	trimDB   [2]float64
	touchDB  float64
}

var noiseParts = [2]part{noise.Knock: knockPart, noise.Ring: ringPart}

// strike throws the hammer at the strings as they now move. The recordings give each line its level, which is
// smooth in velocity, and the pulse tilts that by how it differs from the usual one. The whole is then
// regulated, as a technician would, to the loudness that the velocity calls for.
func (k *key) strike(s *engine.Strike, r *regulation) {
	k.regulate(r, s.Cents)
	now, woken := k.clock.seconds(s.Frame), !k.awake
	if woken {
		k.string.rest(now)
	}
	blow := k.hammer.strike(&k.string, s, k.plan.Hardened(r.hardness), now)
	velocities, voiced := k.tone.velocities, s.Velocity+stringing.HardnessSteps*r.hardness
	at, touch := stringing.Among(velocities, voiced), stringing.Touch(voiced)
	// The knock under the first partial keeps its recorded share, or it would drown a soft note at the top.
	spectrum, lowestHz := blow.against(k.hammer.fitted(at)), k.own.FirstHz

	// Phantoms come of stretching, and so grow with the square of the blow. The fit has that between its velocities.
	stretch := stringing.Speed(voiced) / stringing.Speed(dsp.Clamp(voiced, velocities[0], velocities[len(velocities)-1]))
	knock := k.voicing.evening.knockGain(voiced, k.voicing.modes.Evenness)
	evened := [parts]float64{stringPart: 1, phantomPart: 1, knockPart: knock, ringPart: knock}
	// An even keyboard makes up for a knock that the voicing has turned down, since that is much of a top key's level.
	var counted [parts]float64
	for part, gain := range r.gains {
		counted[part] = 1 + k.voicing.modes.Evenness*min(gain*gain-1, 0)
	}
	total := 1e-30
	for i := range k.lines {
		l := &k.lines[i]
		l.size = evened[l.part] * dsp.QuickGain(max(at.Of(l.levelsDB), -silentDB)) * spectrum.at(max(l.hz, lowestHz))
		total += counted[l.part] * l.power * l.size * l.size
		l.size *= l.trim * r.gains[l.part] * dsp.QuickGain(touch*l.touchDB)
		if l.part == phantomPart {
			l.size *= min(stretch, mostStretch)
		}
	}
	var power noise.Shape
	for i := range k.bands {
		b := &k.bands[i]
		for part, levels := range b.levelsDB {
			if levels != nil {
				size := knock * dsp.QuickGain(at.Of(levels)) * spectrum.at(max(b.hz, lowestHz))
				total += counted[noiseParts[part]] * b.power[part] * size * size
				size *= r.gains[noiseParts[part]] * dsp.QuickGain(b.trimDB[part]+touch*b.touchDB)
				power[part][i] = float32(size * size)
			}
		}
	}
	levelDB := stringing.LoudnessDB(k.index, s.Velocity) + s.GainDB + k.plan.LevelDB + stringing.Regulated(&k.plan.RegulationDB, voiced)
	gain := blow.strength * dsp.Gain(levelDB) / math.Sqrt(total)
	for i := range k.lines {
		k.lines[i].size = min(k.lines[i].size, loudestLine/gain)
	}
	for part := range power {
		for i := range power[part] {
			power[part][i] = min(power[part][i]*float32(gain*gain), loudestLine*loudestLine)
		}
	}
	k.noise.Scale(k.index, noise.Ring, float32(blow.kept))
	k.noise.Strike(k.index, s.Frame, &power)
	// What the felt takes of the old tone goes over the next tick, from old and new alike.
	for i := range k.rates {
		k.rates[i].excite(k.lines, gain/blow.kept)
	}
	k.damper.struck(blow.kept, s.Frame, woken)
	k.setDamping(float32((k.clock.tickFrames() - float64(s.Frame)) / (k.clock.tickFrames() - engine.BlockFrames)))
	k.awake = true
	k.wait = k.clock.every
	k.ticks = 0
}

// loudestLine, 60 dB over full scale, bounds a line or a band on which several of a key's gains pile up.
const loudestLine = 1000

// mostStretch bounds the phantoms of a blow far harder than any that was recorded.
const mostStretch = 2

// silentDB under full level, a line is as good as absent.
const silentDB = 200
