package samples

import (
	"math"
	"testing"
	"time"
)

func TestStoreStreamsWithinItsBudgetAndCountsMisses(t *testing.T) {
	const pages, budget = 60, 12
	file, err := Open(write(t, t.TempDir(), "a.wav", wavOf(pages*PageFrames, wavFloat, 32, false)))
	if err != nil {
		t.Fatal(err)
	}
	store := NewStore(budget*pageBytes, false, func(problem string) { t.Error(problem) })
	stream := store.Stream(file, "")
	if err := store.Start([]Head{{Stream: stream}}, func(float64) {}); err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	var left, right [1]float32
	read := func(frame int) bool {
		store.Enter()
		defer store.Leave()
		before := store.Misses()
		store.Copy(stream, int64(frame), left[:], right[:])
		return store.Misses() == before
	}
	for page := range 2 * pages {
		frame := page%pages*PageFrames + 7
		if hit := read(frame); hit != (page%pages < usualHead) {
			t.Fatalf("page %d: in memory is %v", page, hit)
		}
		for !read(frame) {
			time.Sleep(time.Millisecond)
		}
		if math.Abs(float64(left[0])-toneAt(frame)) > 1e-6 {
			t.Fatalf("page %d holds the wrong sound", page)
		}
	}
}
