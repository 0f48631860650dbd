package live

import (
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
)

// After drowseSeconds with no sound and no MIDI, the callback is left out for dozeSeconds at a time.
const drowseSeconds, dozeSeconds = 1, 0.1

// dozer saves an idle piano the cost of being woken for each buffer.
type dozer struct {
	graph       audio.Graph // nil if the stream cannot doze
	quiet       int         // frames
	left, right [16 * engine.BlockFrames]float32
}

// catchUp plays the silence that the stream has played by itself, so that the engine, the meters and a recording keep its time.
func (o *output) catchUp(buffer int) {
	d, r := &o.dozer, o.session
	if d.graph == nil || d.graph.Bypassed() == 0 {
		return
	}
	for frames := d.graph.Bypassed(); frames > 0; frames -= len(d.left) {
		left, right := d.left[:min(frames, len(d.left))], d.right[:min(frames, len(d.left))]
		o.engine.Process(nil, left, right)
		if r.scope.take(left, right); r.recorder != nil {
			r.recorder.take(left, right)
		}
	}
	dozed := audio.Duration(d.graph.Bypassed(), o.info.Rate)
	o.due += dozed
	r.meter.addIdle(d.graph.Bypassed()/buffer, dozed)
}

func (o *output) doze(heard bool, frames int) {
	d, r := &o.dozer, o.session
	if d.graph == nil {
		return
	}
	if heard || !o.engine.Silent() || r.queue.Waiting() || r.stand.playing() || r.restless.Load() || r.burden.Load() > 0 {
		d.quiet = 0
	} else if d.quiet < drowseSeconds*o.info.Rate {
		d.quiet += frames
	} else {
		d.graph.Bypass(int(dozeSeconds * float64(o.info.Rate)))
	}
}
