package engine

import (
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// runaway is a sum over a block that no setting reaches: every sample 120 dB over full scale.
const runaway = 2 * BlockFrames * 1e6 * 1e6

// Switched is a Voice with key switches: MIDI notes that choose a sound and play no key.
// It finds their note-ons and note-offs in Gesture.Messages.
type Switched interface {
	Switches() [128]bool
}

// instrument is a voice in its body.
type instrument struct {
	voice        Voice
	info         VoiceInfo
	strings      action.Strings
	mechanism    *action.Mechanism
	body         *body
	loudspeakers loudspeakers
	// A body that has been replaced hands the voice over by handover, and then rings out until leavingFade has faded it.
	leaving               *body
	handover, leavingFade fader
	fadeOut               fader // of the whole instrument

	// held marks the keys that this voice has struck. Once it is replaced, those that are let go are unmarked.
	held [Keys]bool

	softened [Keys]Strike
	bus      *Bus
	shake    simd.Row // what the mechanism gives the open strings
	busUsed  bool     // the two hold sound
	power    float32  // of the last block
}

func newInstrument(voice Voice, p *Params, rate float64) *instrument {
	in := &instrument{
		voice: voice, bus: simd.New[Bus](), mechanism: action.NewMechanism(rate), loudspeakers: newLoudspeakers(rate),
		handover: newFader(changeSeconds, rate), leavingFade: newFader(changeSeconds, rate), fadeOut: newFader(changeSeconds, rate),
	}
	in.strings.Sounding = &in.bus.Sounding
	if switched, ok := voice.(Switched); ok {
		in.strings.Switches = switched.Switches()
	}
	info := voice.Info()
	info.fillTunings()
	in.describe(&info)
	in.body = newBody(p, &info, rate)
	return in
}

// describe takes what the voice says of itself. It is safe in the callback.
func (in *instrument) describe(info *VoiceInfo) {
	in.info = *info
	for key, tuning := range info.Tunings {
		in.strings.FirstHz[key] = tuning.FirstHz
	}
	in.strings.Retunes = info.Retunes
	in.strings.Gains = info.Gains
	in.strings.Unmapped = info.Unmapped
	in.strings.BlowDB = info.BlowDB
}

// replaceBody hands the voice over to another body, or reports that the one before the last has first to fade out.
func (in *instrument) replaceBody(next *body) bool {
	if in.leaving != nil {
		if !in.handover.running() {
			in.leavingFade.start()
		}
		return false
	}
	in.leaving, in.body = in.body, next
	in.handover.start()
	return true
}

// render adds one block to out, and reports whether there was any. Sound that is not a number, or
// that runs away, is a fault: it is left out, and the instrument starts again from silence.
func (in *instrument) render(gesture *Gesture, law *action.DamperLaw, out []simd.Row, stopwatch *stopwatch) (sound, fault bool) {
	if in.busUsed {
		*in.bus, in.shake = Bus{}, simd.Row{}
	}
	for i := range gesture.Strikes {
		in.held[gesture.Strikes[i].Key] = true
	}
	noises := gesture.Noises
	if in.info.OwnPedalNoise {
		noises.Brush, noises.Thud = 0, 0
	}
	if in.info.OwnDamperNoise {
		noises.Landing = 0
	}
	if gesture.Faders == nil {
		in.busUsed = in.voice.Render(gesture, in.bus)
	} else {
		in.busUsed = in.renderFaded(gesture)
	}
	if in.mechanism.Process(noises, (*simd.Row)(&in.bus.Left), (*simd.Row)(&in.bus.Right), &in.shake) {
		in.busUsed = true
	}
	stopwatch.lap(StageVoice)
	in.power = 0
	if !in.sound(gesture, law, stopwatch) {
		in.loudspeakers.clear()
		return false, false
	}
	rows := in.body.rows
	in.power = dsp.PowerOf(rows)
	if !(in.power < runaway) {
		in.clear()
		return false, true
	}
	if in.info.Radiated && !in.info.Places {
		in.loudspeakers.process((*[2]simd.Row)(rows), gesture.Listener)
	}
	if in.fadeOut.running() && in.fadeOut.apply(rows) {
		in.clear()
	}
	dsp.AddRows(out, rows)
	return true, false
}

// sound leaves what the bodies make of the bus in the rows of the present one.
func (in *instrument) sound(gesture *Gesture, law *action.DamperLaw, stopwatch *stopwatch) bool {
	in.body.take(in.bus, &in.shake, in.busUsed)
	old := in.leaving
	if old == nil {
		return in.body.process(gesture, law, &in.bus.Sounding, stopwatch)
	}
	old.take(in.bus, &in.shake, in.busUsed && in.handover.running())
	if in.handover.running() {
		gains := in.handover.next()
		old.share(in.body, &gains)
	}
	sound := in.body.process(gesture, law, &in.bus.Sounding, stopwatch)
	rings := old.process(gesture, law, &in.bus.Sounding, stopwatch)
	if in.leavingFade.running() && in.leavingFade.apply(old.rows) || !rings && !in.handover.running() {
		in.dropLeaving()
	}
	dsp.AddRows(in.body.rows, old.rows)
	return sound || rings
}

func (in *instrument) clear() {
	in.voice.Clear()
	in.mechanism.Clear()
	in.body.clear()
	in.loudspeakers.clear()
	in.dropLeaving()
	in.power = 0
}

func (in *instrument) dropLeaving() {
	in.leaving = nil
	in.handover.stop()
	in.leavingFade.stop()
}
