// Package panel serves a session to a browser: a page, a small JSON API and Prometheus metrics.
// Nothing here is for the callback, and the callback never waits for it.
package panel

import (
	"context"
	"crypto/rand"
	"embed"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/aliquot-piano/aliquot/internal/host/live"
)

const usualAddress = "127.0.0.1:8088"

//go:embed web
var web embed.FS

// Panel is a running server.
type Panel struct {
	// Link opens it, and holds the token if one is needed.
	Link string

	session   *live.Session
	server    *http.Server
	life      context.Context //nolint:containedctx // it ends with Close
	stop      context.CancelFunc
	fitter    fitter
	viewers   chan struct{}
	analyzer  analyzer
	exporting sync.Mutex
}

// Listen takes an address, so that a bad one is refused before anything plays. Empty is a port on loopback.
func Listen(address string) (net.Listener, error) {
	if address == "" {
		if listener, err := net.Listen("tcp", usualAddress); err == nil {
			return listener, nil
		}
		address = "127.0.0.1:0"
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("the panel cannot listen: %w; give an address such as 127.0.0.1:8088, or :8088 for the network", err)
	}
	return listener, nil
}

// Serve runs until Close. Beyond loopback it needs a token. Program is the path of aliquot, which fits recordings, or empty.
func Serve(listener net.Listener, session *live.Session, program string) *Panel {
	ctx, stop := context.WithCancel(context.Background())
	p := &Panel{session: session, life: ctx, stop: stop, fitter: fitter{program: program, state: fitState{State: "idle"}}, viewers: make(chan struct{}, mostViewers)}
	g := guard{}
	at, _ := listener.Addr().(*net.TCPAddr)
	p.Link = "http://" + at.String() + "/"
	if !at.IP.IsLoopback() {
		g.token = rand.Text()
		g.hostname, _ = os.Hostname()
		p.Link = "http://" + net.JoinHostPort(reachable(at.IP).String(), strconv.Itoa(at.Port)) + "/?token=" + g.token
	}
	p.server = &http.Server{
		Handler: g.protect(p.routes()), BaseContext: func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 5 * time.Second, ReadTimeout: time.Minute, WriteTimeout: 2 * time.Minute, IdleTimeout: time.Minute, MaxHeaderBytes: 1 << 15,
	}
	go func() { _ = p.server.Serve(listener) }()
	return p
}

// reachable is an address of this machine that a phone could use, where the listener takes any.
func reachable(ip net.IP) net.IP {
	if !ip.IsUnspecified() {
		return ip
	}
	addresses, _ := net.InterfaceAddrs()
	for _, address := range addresses {
		if own, ok := address.(*net.IPNet); ok && own.IP.To4() != nil && own.IP.IsGlobalUnicast() {
			return own.IP
		}
	}
	return net.IPv4(127, 0, 0, 1)
}

func (p *Panel) routes() http.Handler {
	mux := http.NewServeMux()
	files, _ := fs.Sub(web, "web")
	mux.Handle("GET /", http.FileServerFS(files))
	mux.HandleFunc("GET /metrics", p.metrics)
	mux.HandleFunc("GET /api/live", p.live)
	mux.HandleFunc("GET /api/status", get(func(*http.Request) (status, error) { return p.statusOf(p.session.Status()), nil }))
	mux.HandleFunc("GET /api/setup", get(p.setup))
	mux.HandleFunc("GET /api/params", get(p.params))
	mux.HandleFunc("GET /api/presets", get(listPresets))
	mux.HandleFunc("GET /api/presets/file", downloadPreset)
	mux.HandleFunc("POST /api/presets/upload", uploadPreset)
	mux.HandleFunc("GET /api/folders", get(listFolders))
	mux.HandleFunc("POST /api/files", uploadFile)
	mux.HandleFunc("GET /api/devices", get(devices))
	mux.HandleFunc("GET /api/takes/{name}", take)
	mux.HandleFunc("POST /api/takes/{name}/{format}", p.exportTake)
	mux.HandleFunc("GET /api/capture", get(p.fitter.status))
	mux.HandleFunc("POST /api/capture", p.capture)
	mux.HandleFunc("DELETE /api/capture", p.fitter.stop)
	mux.HandleFunc("POST /api/practice", post(p.session.Practise))
	mux.HandleFunc("POST /api/params", post(p.set))
	mux.HandleFunc("POST /api/preset", post(p.load))
	mux.HandleFunc("POST /api/presets", post(p.save))
	mux.HandleFunc("POST /api/presets/rename", post(p.rename))
	mux.HandleFunc("POST /api/presets/delete", post(p.delete))
	mux.HandleFunc("POST /api/undo", action(p.session.Piano.Undo))
	mux.HandleFunc("POST /api/redo", action(p.session.Piano.Redo))
	mux.HandleFunc("POST /api/revert", action(p.session.Piano.Revert))
	mux.HandleFunc("POST /api/compare", post(p.compare))
	mux.HandleFunc("POST /api/devices", post(p.useDevices))
	mux.HandleFunc("POST /api/learn", post(p.learn))
	mux.HandleFunc("POST /api/midi", post(p.send))
	mux.HandleFunc("POST /api/play", p.play)
	mux.HandleFunc("POST /api/stop", func(w http.ResponseWriter, _ *http.Request) {
		p.session.StopAllSound()
		answer(w, done{}, nil)
	})
	for _, method := range []string{"GET", "POST", "PUT", "PATCH", "DELETE"} {
		mux.HandleFunc(method+" /api/", func(w http.ResponseWriter, _ *http.Request) {
			refuse(w, http.StatusNotFound, "there is no such route for "+method)
		})
	}
	return mux
}

// Close ends every connection, and any fit.
func (p *Panel) Close() {
	p.fitter.with(func(*fitState) { p.stop() }) // Under the fitter's lock, no fit can start after the stop.
	_ = p.server.Close()
	p.fitter.running.Wait()
}
