package samples

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	// loaders is how many goroutines read at once, since a disk can serve several requests.
	loaders = 4
	// openFiles is how many files each loader keeps open, if memory allows.
	openFiles = 48
	// The open decoders of compressed files may have one part in decoderShare of the budget.
	decoderShare = 4
	pollTime     = 4 * time.Millisecond
	// A head has from leastHead to usualHead pages, as far as half of the budget allows.
	leastHead, usualHead = 2, 4
)

// loader reads pages on one goroutine.
type loader struct {
	readers map[*File]*Reader
	order   []*File
	most    int // The most readers that stay open, or 0 for no limit.
}

func (l *loader) reader(file *File) (*Reader, error) {
	if reader, ok := l.readers[file]; ok {
		return reader, nil
	}
	if l.readers == nil {
		l.readers = map[*File]*Reader{}
	}
	if l.most > 0 && len(l.order) == l.most {
		l.readers[l.order[0]].Close()
		delete(l.readers, l.order[0])
		l.order = l.order[1:]
	}
	reader, err := file.NewReader()
	if err == nil {
		l.readers[file] = reader
		l.order = append(l.order, file)
	}
	return reader, err
}

func (l *loader) close() {
	for _, reader := range l.readers {
		reader.Close()
	}
	l.readers, l.order = nil, nil
}

// load leaves silence where a file is damaged, and says so once.
func (l *loader) load(s *Store, r request) {
	slot := &r.stream.slots[r.page]
	defer slot.wanted.Store(false)
	if slot.page.Load() != nil {
		return
	}
	p := s.take(slot)
	reader, err := l.reader(r.stream.file)
	if err == nil {
		err = reader.ReadAt(int64(r.page)*PageFrames, p.left[:], p.right[:])
	}
	if err != nil {
		*p = silentPage
		if !r.stream.damaged.Swap(true) {
			s.notify(r.stream.source + ": " + err.Error())
		}
	}
	slot.page.Store(p)
}

// Head is where a region may start: anywhere between two frames of a stream.
type Head struct {
	Stream   *Stream
	From, To int64
}

// Start preloads the start of each sample, and then streams until Close.
func (s *Store) Start(heads []Head, progress func(share float64)) error {
	open, reserved := s.reserveDecoders()
	s.own.most = open
	if s.wait {
		return nil
	}
	byStream, err := s.markHeads(heads, reserved)
	if err != nil {
		return err
	}
	var group errgroup.Group
	var done atomic.Int64
	group.SetLimit(max(runtime.NumCPU(), loaders))
	for _, stream := range byStream {
		progress(float64(done.Load()) / float64(len(byStream)))
		group.Go(func() error {
			var l loader
			defer l.close()
			for index := range stream.slots {
				if stream.slots[index].head {
					l.load(s, request{stream, index})
				}
			}
			done.Add(1)
			return nil
		})
	}
	_ = group.Wait()
	s.workers.Go(func() { s.dispatch(open / loaders) })
	return nil
}

// reserveDecoders takes the memory of open decoders from the budget. It returns how many files may
// be open in all, and the pages that their decoders would take of a larger budget.
func (s *Store) reserveDecoders() (open, wanted int) {
	files, each := 0, 0
	for file := range s.streams {
		decoders := file.decoders()
		if decoders > 0 {
			files++
			each = max(each, decoders*decoderBytes/pageBytes)
		}
	}
	open = loaders * openFiles
	wanted = min(files, open) * each
	if wanted > s.spare/decoderShare {
		open = max(s.spare/decoderShare/each, loaders)
	}
	s.spare -= min(wanted, s.spare/decoderShare)
	return open, wanted
}

func (s *Store) markHeads(heads []Head, decoderPages int) (streams []*Stream, err error) {
	for length := usualHead; ; length-- {
		pages := 0
		for _, stream := range s.streams {
			for i := range stream.slots {
				stream.slots[i].head = false
			}
		}
		for _, h := range heads {
			for i := int(h.From / PageFrames); i < min(int((h.To+PageFrames-1)/PageFrames)+length, len(h.Stream.slots)); i++ {
				if !h.Stream.slots[i].head {
					h.Stream.slots[i].head = true
					pages++
				}
			}
		}
		if pages <= s.spare/2 || length == leastHead && pages <= s.spare*3/4 {
			break
		} else if length == leastHead {
			needed := pages * 4 / 3
			needed += min(decoderPages, needed/(decoderShare-1))
			return nil, fmt.Errorf("the starts of its %d samples need %d MB; raise samples.memory_mb to that", len(s.streams), (needed+2)*pageBytes>>20+1)
		}
	}
	for _, stream := range s.streams {
		streams = append(streams, stream)
	}
	return streams, nil
}

// dispatch hands each stream's requests to one loader, so that its file is read in order.
func (s *Store) dispatch(openEach int) {
	var queues [loaders]chan request
	for i := range queues {
		queues[i] = make(chan request, 4096)
		defer close(queues[i])
		s.workers.Go(func() {
			l := loader{most: openEach}
			defer l.close()
			for r := range queues[i] {
				l.load(s, r)
			}
		})
	}
	ticker := time.NewTicker(pollTime)
	batch := make([]request, 8192)
	defer ticker.Stop()
	for {
		select {
		case <-s.quit:
			return
		case <-ticker.C:
			for _, r := range s.requests.Read(batch) {
				queues[r.stream.id%loaders] <- r
			}
		}
	}
}

// Close ends the streaming. The callback must have finished with the store.
func (s *Store) Close() {
	close(s.quit)
	s.workers.Wait()
	s.own.close()
}
