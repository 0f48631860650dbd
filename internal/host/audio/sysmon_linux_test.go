package audio

import (
	"runtime"
	"slices"
	"sync"
	"testing"

	"golang.org/x/sys/unix"
)

func confined() (ids []int) {
	for _, thread := range threads() {
		var cores unix.CPUSet
		if unix.SchedGetaffinity(thread, &cores) == nil && cores.Count() == 1 {
			ids = append(ids, thread)
		}
	}
	return ids
}

func TestShelterHoldsOneThreadThatRunsNoGoroutine(t *testing.T) {
	if runtime.NumCPU() < 2 {
		t.Skip("this needs two cores")
	}
	var done sync.WaitGroup
	done.Add(1)
	defer done.Done()
	ids := make(chan int)
	occupy := func() int {
		go func() {
			runtime.LockOSThread()
			ids <- Thread()
			done.Wait()
		}()
		return <-ids
	}
	var s PreemptionGuard
	callback := occupy()
	if s.Follow(callback); len(confined()) != 0 {
		t.Fatal("it acted for an ordinary thread")
	}
	if err := Promote(callback); err != nil {
		t.Skip(err)
	}
	s.Follow(callback)
	var workers []int
	for range 30 {
		workers = append(workers, occupy())
	}
	if err := unix.SchedSetaffinity(workers[29], &s.held); err != nil { // as if the monitor had started it
		t.Fatal(err)
	}
	s.Follow(callback)
	if held := confined(); len(held) != 1 || slices.Contains(workers, held[0]) {
		t.Errorf("threads %v are held to one core; %v run goroutines", held, workers)
	}
	if s.Release(); len(confined()) != 0 {
		t.Error("a thread is still held")
	}
}
