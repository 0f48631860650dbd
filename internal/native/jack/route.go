package jack

import "slices"

// mostPending is how many peers that have gone are waited for.
const mostPending = 32

// Route is what has been connected to one of our ports. It outlives the server, and makes a connection
// again when its peer is back. One that is undone while both ports stand is forgotten.
type Route struct {
	// Input says that our port is an input.
	Input bool

	peers []Port
	// A disconnected peer is unconfirmed until the next check, since its port may be about to vanish.
	// Pending peers have vanished, and are connected again when they return.
	unconfirmed, pending []Port
}

// Renew is called when our port has been created again, so that its connections are restored.
func (r *Route) Renew() {
	for _, peer := range slices.Concat(r.unconfirmed, r.peers) {
		r.awaitPeer(peer)
	}
	r.peers, r.unconfirmed = nil, nil
}

func (r *Route) awaitPeer(peer Port) {
	if !slices.Contains(r.pending, peer) {
		r.pending = append(r.pending[max(len(r.pending)+1-mostPending, 0):], peer)
	}
}

// Keep restores lost connections and returns the port's peers. Call it a few times a second.
func (r *Route) Keep(c *Client, port string) []string {
	for _, peer := range r.unconfirmed {
		if _, ok := c.Find(peer.Name); !ok || c.Down() {
			r.awaitPeer(peer)
		}
	}
	r.pending = slices.DeleteFunc(r.pending, func(peer Port) bool {
		from, to := port, peer.Name
		if r.Input {
			from, to = to, from
		}
		_, exists := c.Find(peer.Name)
		return exists && !c.Down() && c.Connect(from, to, true) == nil
	})
	names := c.Peers(port)
	r.unconfirmed = slices.DeleteFunc(r.peers, func(peer Port) bool { return slices.Contains(names, peer.Name) })
	r.peers = nil
	for _, name := range names {
		peer, _ := c.Find(name)
		r.peers = append(r.peers, peer)
	}
	return names
}

// Stranded says that the port is connected to nothing because a sound card has gone.
func (r *Route) Stranded() bool {
	return len(r.peers) == 0 && slices.ContainsFunc(r.pending, func(peer Port) bool { return peer.Physical })
}
