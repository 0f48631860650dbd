package samples

import (
	"reflect"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

// pair is two mono samples that are read as one in stereo.
type pair [2]*File

func (p pair) decoder(_ *File, from *source) decoder {
	decodeLeft := p[0].format.decoder(p[0], from)
	decodeRight := p[1].format.decoder(p[1], from)
	return func(frame int64, left, right []float32) error {
		if err := decodeLeft(frame, left, left); err != nil {
			return err
		}
		return decodeRight(frame, right, right)
	}
}

// joinPairs makes one region of each two that are the sides of a stereo sample, which halves the work of playing them.
func (f *soundFont) joinPairs() {
	type place struct {
		keys, velocities opcode.Range
		frames           int64
	}
	rights, joined := map[place]*Region{}, map[pair]*File{}
	placeOf := func(r *Region) place { return place{r.Keys, r.Velocities, r.Sample.Frames} }
	for i := range f.Regions {
		r := &f.Regions[i]
		if r.Values[opcode.Pan].Base > 0 {
			rights[placeOf(r)] = r
		}
	}
	for i := range f.Regions {
		left := &f.Regions[i]
		if left.Sample == nil || left.Values[opcode.Pan].Base >= 0 {
			continue
		}
		right := rights[placeOf(left)]
		if right == nil || right.Sample == nil || right.Sample.Rate != left.Sample.Rate {
			continue
		}
		twin := *right
		sides := pair{left.Sample, right.Sample}
		twin.Sample = left.Sample
		twin.Values[opcode.Pan].Base = left.Values[opcode.Pan].Base
		if !reflect.DeepEqual(&twin, left) {
			continue
		}
		if joined[sides] == nil {
			joined[sides] = &File{Path: f.path, Rate: left.Sample.Rate, Channels: 2, Frames: left.Sample.Frames, format: sides}
		}
		from, to := left.Values[opcode.Pan].Base, right.Values[opcode.Pan].Base
		left.Sample, right.Sample, left.Values[opcode.Pan].Base, left.Values[opcode.Width].Base = joined[sides], nil, (from+to)/2, (to-from)/2
	}
	f.Regions = slices.DeleteFunc(f.Regions, func(r Region) bool { return r.Sample == nil })
}
