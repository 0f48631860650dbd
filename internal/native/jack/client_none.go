//go:build !linux || !cgo

package jack

import "errors"

var errBuild = errors.New("this build has no JACK client; it needs Linux and cgo")

// Client is never made in this build.
type Client struct{}

// Listen always fails in this build, as do OpenOutputs and Look.
func Listen(Receiver) (*Client, error)         { return nil, errBuild }
func OpenOutputs() (*Client, [2]string, error) { return nil, [2]string{}, errBuild }
func Look(func(*Client)) error                 { return errBuild }
func Wake()                                    {}

func (*Client) StopListening()                       {}
func (*Client) CloseOutputs()                        {}
func (*Client) Play(Player)                          {}
func (*Client) Down() bool                           { return true }
func (*Client) PipeWire() bool                       { return false }
func (*Client) Rate() int                            { return 0 }
func (*Client) Buffer() int                          { return 0 }
func (*Client) SetBuffer(int)                        {}
func (*Client) Declare(int)                          {}
func (*Client) PlaybackLatency() int                 { return 0 }
func (*Client) MIDIOutputs() []Port                  { return nil }
func (*Client) AudioInputs() []Port                  { return nil }
func (*Client) Find(string) (Port, bool)             { return Port{}, false }
func (*Client) AddInput(int, string) (string, error) { return "", errBuild }
func (*Client) Connect(string, string, bool) error   { return errBuild }
func (*Client) Peers(string) []string                { return nil }
