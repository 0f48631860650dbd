package live

import (
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
)

// After idleSeconds with no sound and no MIDI, the callback is left out for bypassSeconds at a time.
const idleSeconds, bypassSeconds = 1, 0.1

// idleBypass saves an idle piano the cost of being woken for each buffer.
type idleBypass struct {
	graph       audio.Graph // It is nil if the stream cannot bypass the callback.
	quietFrames int
	left, right [16 * engine.BlockFrames]float32
}

// catchUp plays the silence that the stream has played by itself, so that the engine, the meters and a recording keep its time.
func (c *callback) catchUp(buffer int) {
	idle := &c.idle
	if idle.graph == nil || idle.graph.Bypassed() == 0 {
		return
	}
	bypassed := idle.graph.Bypassed()
	for frames := bypassed; frames > 0; frames -= len(idle.left) {
		part := min(frames, len(idle.left))
		c.engine.Process(nil, idle.left[:part], idle.right[:part])
		c.path.capture(idle.left[:part], idle.right[:part])
	}
	length := audio.Duration(bypassed, c.format.Rate)
	c.due += length
	c.path.load.AddIdle(bypassed/buffer, length)
}

// bypassIfIdle follows each buffer. Active says that it had an event or a click.
func (c *callback) bypassIfIdle(active bool, frames int) {
	idle := &c.idle
	if idle.graph == nil {
		return
	}
	switch {
	case active || !c.engine.Silent() || c.path.queue.Waiting() || c.path.songs.Playing() || c.path.neverIdle.Load():
		idle.quietFrames = 0
	case idle.quietFrames < idleSeconds*c.format.Rate:
		idle.quietFrames += frames
	default:
		idle.graph.Bypass(int(bypassSeconds * float64(c.format.Rate)))
	}
}
