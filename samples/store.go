package samples

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

const (
	// PageFrames is the unit in which sound is brought from disk.
	PageFrames = 4096
	pageBytes  = 8 * PageFrames
)

type page struct{ left, right [PageFrames]float32 }

var silentPage page

// slot is where one page of a sample is found, if it is in memory.
type slot struct {
	page    atomic.Pointer[page]
	wanted  atomic.Bool // it has been asked for
	touched atomic.Bool // since the store last looked for a page to reuse
	head    bool
}

// Stream is one sample's pages.
type Stream struct {
	file    *File
	source  string
	id      int
	slots   []slot
	damaged atomic.Bool
}

type request struct {
	stream *Stream
	page   int
}

// Store keeps the heads of samples in memory and brings the rest from disk, within a budget.
// Enter, Leave, Want and Copy are for the callback, and no other goroutine may call them.
type Store struct {
	wait    bool
	notify  func(string)
	streams map[*File]*Stream
	misses  atomic.Uint64
	// epoch is odd while the callback may be reading pages.
	epoch    atomic.Uint64
	requests *dsp.Ring[request]
	own      loader // the callback's, when it may wait

	lock   sync.Mutex
	spare  int     // pages that may still be allocated
	loaded []*slot // those that can be reused, as a clock
	hand   int

	quit    chan struct{}
	workers sync.WaitGroup
}

// NewStore has a budget in bytes. With wait, the callback reads what it needs itself and never
// misses. Notify is told of a damaged file.
func NewStore(budget int, wait bool, notify func(string)) *Store {
	return &Store{
		wait: wait, notify: notify, streams: map[*File]*Stream{}, requests: dsp.NewRing[request](8192),
		spare: budget / pageBytes, quit: make(chan struct{}),
	}
}

// Stream is a file's place in the store; the source is what names it. Call it before Start.
func (s *Store) Stream(file *File, source string) *Stream {
	if s.streams[file] == nil {
		s.streams[file] = &Stream{file: file, source: source, id: len(s.streams), slots: make([]slot, (file.Frames+PageFrames-1)/PageFrames)}
	}
	return s.streams[file]
}

// Misses counts the times that sound was not there when the callback needed it.
func (s *Store) Misses() uint64 { return s.misses.Load() }

// Enter starts the callback's use of the store.
func (s *Store) Enter() { s.epoch.Add(1) }

// Leave ends the callback's use of the store.
func (s *Store) Leave() { s.epoch.Add(1) }

// Want asks for the page that holds a frame to be loaded.
func (s *Store) Want(stream *Stream, frame int64) {
	index := int(frame / PageFrames)
	if index >= len(stream.slots) || s.wait {
		return
	}
	slot := &stream.slots[index]
	slot.touched.Store(true)
	if slot.page.Load() == nil && !slot.wanted.Swap(true) && !s.requests.Write(request{stream, index}) {
		slot.wanted.Store(false)
	}
}

// Copy fills left and right from a frame on. They may not reach past the end of its page.
func (s *Store) Copy(stream *Stream, frame int64, left, right []float32) {
	index := int(frame / PageFrames)
	at := frame % PageFrames
	slot := &stream.slots[index]
	if s.wait && slot.page.Load() == nil {
		s.own.load(s, request{stream, index})
	}
	p := slot.page.Load()
	slot.touched.Store(true)
	if p == nil {
		s.misses.Add(1)
		s.Want(stream, frame)
		p = &silentPage
	}
	copy(left, p.left[at:])
	copy(right, p.right[at:])
}

// take finds memory for a slot: new while the budget lasts, and then a page that has not been
// touched for a whole turn of the clock.
func (s *Store) take(to *slot) *page {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.spare > 0 || len(s.loaded) == 0 {
		s.spare--
		if !to.head {
			s.loaded = append(s.loaded, to)
		}
		return &page{}
	}
	for ; ; s.hand = (s.hand + 1) % len(s.loaded) {
		from := s.loaded[s.hand]
		if from.touched.Swap(false) {
			continue
		}
		p := from.page.Swap(nil)
		if p != nil {
			s.loaded[s.hand] = to
			s.hand = (s.hand + 1) % len(s.loaded)
			for epoch := s.epoch.Load(); !s.wait && epoch%2 == 1 && s.epoch.Load() == epoch; {
				time.Sleep(100 * time.Microsecond)
			}
			return p
		}
	}
}
