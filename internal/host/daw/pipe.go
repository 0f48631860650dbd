package daw

import (
	"bufio"
	"fmt"
	"io"
	"sync"
)

// longestMessage has room for the largest preset.
const longestMessage = 8 << 20

// pipe carries messages to and from the shell. Each is its kind, a space, the length of its text, a new line, and the text.
// docs/architecture.md lists the kinds.
type pipe struct {
	in   *bufio.Reader
	out  io.Writer
	lock sync.Mutex
}

func (p *pipe) send(kind, text string) {
	p.lock.Lock()
	defer p.lock.Unlock()
	_, _ = fmt.Fprintf(p.out, "%s %d\n%s", kind, len(text), text) // a shell that has gone is seen by receive
}

func (p *pipe) receive() (kind, text string, err error) {
	var length int
	if _, err := fmt.Fscanf(p.in, "%s %d\n", &kind, &length); err != nil {
		return "", "", err
	} else if length < 0 || length > longestMessage {
		return "", "", fmt.Errorf("the plug-in's %s is larger than the limit of %d MB", kind, longestMessage>>20)
	}
	data := make([]byte, length)
	_, err = io.ReadFull(p.in, data)
	return kind, string(data), err
}
