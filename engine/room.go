package engine

import (
	"cmp"

	"github.com/aliquot-piano/aliquot/engine/output"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// room is one room with its level. A change of level only changes how hard it is driven, so that what rings goes on.
type room struct {
	*output.Room
	builtLevel float64
	send       glide
}

func newRoom(p output.RoomParams, rate float64) *room {
	level := p.Level
	p.Level = cmp.Or(level, 1)
	return &room{Room: output.NewRoom(p, rate), builtLevel: p.Level, send: newGlide(level/p.Level, rate)}
}

func (r *room) setLevel(level float64) { r.send.target = float32(level / r.builtLevel) }

func (r *room) process(rows []simd.Row, sound bool) bool {
	r.Send(r.send.next(!sound))
	return r.Process(rows, !sound) || sound
}

// rooms is the room in which all instruments stand, and the one that it has replaced while that rings out.
type rooms struct {
	current, leaving      *room
	handover, leavingFade fader
	rows                  []simd.Row // for the one that leaves
}

func newRooms(p output.RoomParams, rate float64) rooms {
	return rooms{
		current: newRoom(p, rate), rows: simd.Make[simd.Row](2),
		handover: newFader(changeSeconds, rate), leavingFade: newFader(changeSeconds, rate),
	}
}

// replace moves into another room, or reports that the one before the last has first to fade out.
func (r *rooms) replace(next *room) bool {
	if r.leaving != nil {
		if !r.handover.running() {
			r.leavingFade.start()
		}
		return false
	}
	r.leaving, r.current = r.current, next
	r.handover.start()
	return true
}

// process adds the rooms to a block, and reports whether it then holds any sound.
func (r *rooms) process(block []simd.Row, sound bool) bool {
	if r.leaving == nil {
		return r.current.process(block, sound)
	}
	shared := r.handover.running()
	clear(r.rows)
	if shared {
		gains := r.handover.next()
		for side := range block {
			for t, gain := range &gains {
				r.rows[side][t] = gain * block[side][t]
				block[side][t] -= r.rows[side][t]
			}
		}
	}
	rings := r.leaving.process(r.rows, sound && shared)
	faded := r.leavingFade.running() && r.leavingFade.apply(r.rows)
	if faded || !rings && !r.handover.running() {
		r.dropLeaving()
	}
	sound = r.current.process(block, sound)
	dsp.AddRows(block, r.rows)
	return sound || rings
}

func (r *rooms) dropLeaving() {
	r.leaving = nil
	r.handover.stop()
	r.leavingFade.stop()
}

func (r *rooms) scale(gain float32) {
	r.current.Scale(gain)
	if r.leaving != nil {
		r.leaving.Scale(gain)
	}
}

func (r *rooms) clear() {
	r.current.Clear()
	r.dropLeaving()
}
