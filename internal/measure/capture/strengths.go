package capture

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

type strength struct {
	name     string
	velocity int
}

// strengths are what a player means by one, two or three. A recording's level says nothing of that, since the recorder's is unknown.
var strengths = [][]strength{
	{{"", 85}},
	{{"soft", 55}, {"loud", 102}},
	{{"soft", 47}, {"medium", 80}, {"loud", 112}},
}

// force grows with a blow, in about dB: a harder one is both louder and brighter.
func (s *sound) force() float64 { return s.loudDB + s.brightness }

// ranking is a take's notes by key, in the order played.
type ranking struct {
	keys      [piano.Keys][]*sound
	strengths []strength
	// order is the strength that the player usually plays first, second and third.
	order []int
}

// rank gives each note a velocity, keeps one of each key and strength, and says which are missing.
func rank(notes []*sound) (kept []*sound, missing []string) {
	r := &ranking{}
	for _, n := range notes {
		r.keys[n.key()-piano.LowestNote] = append(r.keys[n.key()-piano.LowestNote], n)
	}
	r.learnHabit()
	for key, played := range r.keys {
		if len(played) == 0 {
			continue
		}
		var lacking []string
		for i, n := range r.choose(key) {
			if n == nil {
				lacking = append(lacking, r.strengths[i].name)
			} else {
				n.velocity = r.strengths[i].velocity
				kept = append(kept, n)
			}
		}
		if len(lacking) > 0 {
			missing = append(missing, fmt.Sprintf("%s: no %s note was heard", piano.Name(key+piano.LowestNote), strings.Join(lacking, " or ")))
		}
	}
	slices.SortStableFunc(kept, func(a, b *sound) int { return slices.Index(notes, a) - slices.Index(notes, b) })
	return kept, append(r.gaps(), missing...)
}

func (r *ranking) learnHabit() {
	counts := make([]int, len(strengths)+1)
	usual := 1
	for _, played := range r.keys {
		counts[min(len(played), len(strengths))]++
	}
	for count := 1; count < len(counts); count++ {
		if counts[count] >= counts[usual] {
			usual = count
		}
	}
	sums := make([]float64, usual)
	for _, played := range r.keys {
		for i := 0; len(played) == usual && i < usual; i++ {
			sums[i] += played[i].force()
		}
	}
	sorted := slices.Sorted(slices.Values(sums))
	r.strengths = strengths[usual-1]
	for _, sum := range sums {
		r.order = append(r.order, slices.Index(sorted, sum))
	}
}

// neighbours is how many whole keys nearby show what each strength sounds like.
const neighbours = 6

// usual is the force of each strength about a key.
func (r *ranking) usual(key int) []float64 {
	var whole []int
	for other, played := range r.keys {
		if len(played) >= len(r.strengths) {
			whole = append(whole, other)
		}
	}
	slices.SortStableFunc(whole, func(a, b int) int { return cmp.Compare(max(a-key, key-a), max(b-key, key-b)) })
	forces := make([][]float64, len(r.strengths))
	for _, other := range whole[:min(len(whole), neighbours)] {
		played := slices.SortedFunc(slices.Values(r.keys[other]), func(a, b *sound) int { return cmp.Compare(a.force(), b.force()) })
		for i := range forces {
			forces[i] = append(forces[i], played[i*(len(played)-1)/max(len(forces)-1, 1)].force())
		}
	}
	usual := make([]float64, len(forces))
	for i := range usual {
		usual[i] = analysis.Median(forces[i])
	}
	return usual
}

const (
	// A note's force lies about noteDB from its strength's, and all of a key's together about keyDB.
	noteDB, keyDB = 2.5, 4
	// These are the costs of a strength that was not played, and of a note out of the player's usual order.
	lackCost, orderCost = 4, 2
	// The last mostRepeats of a key are looked at.
	mostRepeats = 7
)

// choose tries every way to give a key's notes their strengths, and returns the last good note of each, or nil.
func (r *ranking) choose(key int) []*sound {
	played := r.keys[key][max(len(r.keys[key])-mostRepeats, 0):]
	usual := r.usual(key)
	count := len(r.strengths)
	var best []*sound
	least := math.Inf(1)
	for way := range int(math.Pow(float64(count), float64(len(played)))) {
		chosen := make([]*sound, count)
		cost := 0.0
		sum := 0.0
		last := 0
		for _, n := range played {
			i := way % count
			way /= count
			gap := n.force() - usual[i]
			cost, sum = cost+gap*gap/(2*noteDB*noteDB), sum+gap
			if chosen[i] == nil && slices.Index(r.order, i) < last {
				cost += orderCost
			}
			last = slices.Index(r.order, i)
			if chosen[i] == nil || chosen[i].fault != "" || n.fault == "" {
				chosen[i] = n
			}
		}
		cost -= sum * sum / (2 * noteDB * noteDB) / (float64(len(played)) + noteDB*noteDB/(keyDB*keyDB))
		for _, n := range chosen {
			if n == nil {
				cost += lackCost
			}
		}
		if cost < least {
			best, least = chosen, cost
		}
	}
	return best
}

// gaps names the keys that the player's usual step would have reached.
func (r *ranking) gaps() []string {
	var played []float64
	for key := range r.keys {
		if len(r.keys[key]) > 0 {
			played = append(played, float64(key+piano.LowestNote))
		}
	}
	step := max(usualStep(played), 1)
	ends := slices.Concat([]float64{float64(piano.LowestNote - step)}, played, []float64{float64(piano.HighestNote + step)})
	var all []string
	for i := 1; i < len(ends); i++ {
		var names []string
		for note := int(ends[i-1]) + step; note+step <= int(ends[i]); note += step {
			names = append(names, piano.Name(note))
		}
		if len(names) > 3 {
			names = []string{names[0] + " to " + names[len(names)-1]}
		}
		all = append(all, names...)
	}
	if len(all) == 0 {
		return nil
	}
	return []string{strings.Join(all, ", ") + ": not heard"}
}
