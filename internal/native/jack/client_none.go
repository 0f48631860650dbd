//go:build !linux || !cgo

package jack

import "errors"

// Client is never made in this build.
type Client struct{}

// Open always fails in this build.
func Open(string, Receiver) (*Client, error) {
	return nil, errors.New("this build has no JACK client; it needs Linux and cgo")
}

func (*Client) Close()                               {}
func (*Client) Down() bool                           { return true }
func (*Client) Rate() int                            { return 0 }
func (*Client) Buffer() int                          { return 0 }
func (*Client) CycleFrame() uint32                   { return 0 }
func (*Client) Outputs() []Port                      { return nil }
func (*Client) AddInput(int, string) (string, error) { return "", ErrNoServer }
func (*Client) Connect(string, string, bool) error   { return ErrNoServer }
func (*Client) Feeds(string) []string                { return nil }
