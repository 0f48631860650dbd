package performance

import (
	"context"
	"math"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/measure/regulation"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// The effects on level are in dB, and those on decay are logarithms of a ratio.
var (
	registerLevel, keyLevel = &kind{spread: 1}, &kind{spread: 1}
	registerShape, keyShape = &kind{spread: 1.5}, &kind{spread: 3}
	// The soundboard favours a frequency, whichever key's partial lies there.
	boardShape = &kind{spread: 2}
	keyTouch   = &kind{spread: 1}

	registerBridge, keyBridge, keyPrompt = &kind{spread: 0.25}, &kind{spread: 0.2}, &kind{spread: 0.5}
	registerLoss, keyLoss                = &kind{spread: 0.3}, &kind{spread: 0.25}

	// What is left of the room's equaliser and the recording's gain, and the chance of each strike, are not the keys'.
	roomLeft, gainLeft = &kind{spread: 3, apart: true}, &kind{spread: 3, apart: true}
	strikeChance       = &kind{spread: 1.5, apart: true}
	// fixedLevel is the error of a partial in a voice that cannot mend it.
	fixedLevel = &kind{spread: 8, apart: true}
)

const (
	voicingRounds = 4
	// A partial that is heard clearly is uncertain by partialSpreadDB at each stage of each note.
	partialSpreadDB = 3.5
	// The slope of a decay's effect is measured over decayProbe, and no decay moves by more than mostDecay.
	decayProbe, mostDecay = 0.4, 1.4
)

// voicer corrects the level and the decay of each key's partials.
type voicer struct {
	start      *configs.Preset
	hearings   []*hearing
	velocities [piano.Keys]int
	// byBridge and byLoss are the dB that each partial gains for a unit of those effects.
	byBridge, byLoss [piano.Keys]byPartial
	setsLevels       bool
	found            effects
}

// voicing is a corrected piano, and its mean difference from the recordings, by semitone and frame, before and after.
type voicing struct {
	preset            *configs.Preset
	beforeDB, afterDB float64
}

// voice corrects the keys by rendering and comparing. It is for a voice whose keys have a decay of their own.
func voice(ctx context.Context, start *configs.Preset, pieces []*piece, progress func(share float64)) (voicing, error) {
	v := &voicer{start: start, velocities: usualVelocities(pieces), setsLevels: acts(start, "shape_db")}
	for _, p := range pieces {
		v.hearings = append(v.hearings, newHearing(p))
	}
	if err := v.measureSlopes(ctx); err != nil {
		return voicing{}, err
	}
	var best voicing
	for round := 0; ; round++ {
		progress(float64(round+1) / (voicingRounds + 2))
		preset := v.preset()
		if err := v.listen(ctx, preset); err != nil {
			return voicing{}, err
		}
		distance := distanceDB(v.hearings)
		if round == 0 {
			best = voicing{start, distance, distance}
		} else if distance < best.afterDB {
			best = voicing{preset, best.beforeDB, distance}
		}
		if round == voicingRounds {
			return best, nil
		}
		all, err := playSolos(ctx, preset, &v.velocities)
		if err != nil {
			return voicing{}, err
		}
		v.improve(all)
	}
}

// measureSlopes plays each key with more of each decay, since what that does depends on the voice and on the key's modes.
func (v *voicer) measureSlopes(ctx context.Context) error {
	usual, err := playSolos(ctx, v.start, &v.velocities)
	if err != nil {
		return err
	}
	for kind, slopes := range map[*kind]*[piano.Keys]byPartial{keyBridge: &v.byBridge, keyLoss: &v.byLoss} {
		probe := voicer{start: v.start, found: effects{}}
		for key := range piano.Keys {
			probe.found[kind.at(key, 0).effect] = decayProbe
		}
		moved, err := playSolos(ctx, probe.preset(), &v.velocities)
		if err != nil {
			return err
		}
		for key, s := range usual {
			if s != nil {
				slopes[key] = slopesBetween(s.levelsDB(), moved[key].levelsDB())
			}
		}
	}
	return nil
}

func slopesBetween(before, after byPartial) (slopes byPartial) {
	for stage := range slopes {
		for i := range slopes[stage] {
			slopes[stage][i] = (after[stage][i] - before[stage][i]) / decayProbe
		}
	}
	return slopes
}

// listen renders every piece, and fits the rooms to that.
func (v *voicer) listen(ctx context.Context, preset *configs.Preset) error {
	p, err := newDryPiano(preset)
	if err != nil {
		return err
	}
	defer p.Close()
	rooms := map[int][]*hearing{}
	for _, h := range v.hearings {
		h.dry, err = p.spectrogram(ctx, h.Song, len(h.recorded))
		if err != nil {
			return err
		}
		rooms[h.Room] = append(rooms[h.Room], h)
	}
	for _, hearings := range rooms {
		fitRoom(hearings)
	}
	return nil
}

func (v *voicer) improve(all *solos) {
	r := newRegression(v.found)
	var terms []term
	for i, h := range v.hearings {
		h.eachPartialError(all, func(e partialError) {
			n := &h.notes[e.note]
			terms = append(terms[:0], gainLeft.at(i, 0), strikeChance.at(i, e.note))
			if v.setsLevels {
				terms = append(terms, roomLeft.between(v.band(n.key, e.equalizer), equaliserBands, h.Room)...)
				terms = append(terms, levelTerms(n.key)...)
				terms = append(terms, v.shapeTerms(n.key, e.equalizer)...)
				terms = append(terms, term{keyTouch.at(n.key, e.equalizer).effect, v.touch(n.velocity) - v.touch(v.velocities[n.key])})
			} else { // The errors of level stay, and must not be taken for errors of decay.
				terms = append(terms, fixedLevel.at(n.key, e.equalizer))
			}
			terms = append(terms, scaled(bridgeTerms(n.key, e.equalizer), v.byBridge[n.key][e.stage][e.equalizer])...)
			terms = append(terms, scaled(lossTerms(n.key), v.byLoss[n.key][e.stage][e.equalizer])...)
			r.observe(e.db, partialSpreadDB/math.Sqrt(e.trust), terms)
		})
	}
	v.found = r.solve()
}

func (v *voicer) touch(velocity int) float64 {
	return stringing.Touch(float64(velocity) + stringing.HardnessSteps*v.start.Piano.Voicing.Hardness)
}

// band is where one of a key's equalizers lies in a spectrogram, or 0 if it is lower.
func (v *voicer) band(key, equalizer int) int {
	k := &v.start.Piano.Keys[key]
	hz, _ := stringing.Equalizer(piano.Tuning{FirstHz: piano.Hz(float64(key + piano.LowestNote)), Inharmonicity: k.Inharmonicity}, equalizer)
	return bandOf(max(hz*v.start.Piano.Tuning.PitchHz/440, piano.Hz(regulation.LowestNote)))
}

func levelTerms(key int) []term {
	return append(registerLevel.between(key, registerKeys, 0), keyLevel.at(key, 0))
}

func (v *voicer) shapeTerms(key, equalizer int) []term {
	terms := append(registerShape.between(key, registerKeys, equalizer), keyShape.at(key, equalizer))
	band := v.band(key, equalizer)
	if equalizer < stringing.VoicedPartials && band > 0 {
		terms = append(terms, boardShape.at(band, 0))
	}
	return terms
}

// bridgeTerms are those of one partial, or with one beyond the lowest those of the whole key.
func bridgeTerms(key, equalizer int) []term {
	terms := append(registerBridge.between(key, registerKeys, 0), keyBridge.at(key, 0))
	if equalizer < stringing.BridgePartials {
		terms = append(terms, keyPrompt.at(key, equalizer))
	}
	return terms
}

func lossTerms(key int) []term {
	return append(registerLoss.between(key, registerKeys, 0), keyLoss.at(key, 0))
}

// preset is the start with the effects so far. A key that was not played has those that it shares with its neighbours.
func (v *voicer) preset() *configs.Preset {
	preset := *v.start
	ratio := func(terms ...term) float64 { return math.Exp(dsp.Clamp(v.found.sum(terms), -mostDecay, mostDecay)) }
	for key := range preset.Piano.Keys {
		k := &preset.Piano.Keys[key]
		k.Bridge = limited("keys.C4.bridge", k.Bridge*ratio(bridgeTerms(key, stringing.BridgePartials)...))
		for i := range k.Prompt {
			k.Prompt[i] = limited("keys.C4.prompt", k.Prompt[i]*ratio(keyPrompt.at(key, i)))
		}
		for i := range k.Loss {
			k.Loss[i] = limited("keys.C4.loss", k.Loss[i]*ratio(lossTerms(key)...))
		}
		if !v.setsLevels {
			continue
		}
		k.LevelDB = limited("keys.C4.level_db", k.LevelDB+v.found.sum(levelTerms(key)))
		for i := range k.ShapeDB {
			touch := v.found[keyTouch.at(key, i).effect]
			k.ShapeDB[i] = limited("keys.C4.shape_db", k.ShapeDB[i]+v.found.sum(v.shapeTerms(key, i))-touch*v.touch(v.velocities[key]))
			k.TouchDB[i] = limited("keys.C4.touch_db", k.TouchDB[i]+touch)
		}
	}
	return &preset
}
