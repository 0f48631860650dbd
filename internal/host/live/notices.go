package live

import (
	"sync"
	"sync/atomic"
)

// keptMessages is how many of the latest messages an Overview has.
const keptMessages = 8

// notices tell the player and the displays what has happened.
type notices struct {
	print   func(string)
	edition atomic.Int64

	lock     sync.Mutex
	messages []string
	loading  float64
}

func newNotices(notify func(string)) *notices { return &notices{print: notify, loading: -1} }

// changed tells the displays to read the session again.
func (n *notices) changed() { n.edition.Add(1) }

func (n *notices) notify(line string) {
	n.lock.Lock()
	dropped := max(len(n.messages)+1-keptMessages, 0)
	n.messages = append(n.messages[dropped:], line)
	n.lock.Unlock()
	n.changed()
	n.print(line)
}

func (n *notices) latest() []string {
	n.lock.Lock()
	defer n.lock.Unlock()
	return append([]string{}, n.messages...)
}

// setLoading takes the share of a voice that has been loaded, or -1 when none is loading.
func (n *notices) setLoading(share float64) {
	n.lock.Lock()
	defer n.lock.Unlock()
	n.loading = share
}

func (n *notices) loaded() float64 {
	n.lock.Lock()
	defer n.lock.Unlock()
	return n.loading
}
