package panel

import (
	"crypto/subtle"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

const cookieName = "aliquot-token"

// guard keeps out other sites, and with a token other people.
type guard struct{ token, hostname string }

func (g guard) protect(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "same-origin")
		w.Header().Set("Cache-Control", "no-store")
		origin, err := url.Parse(r.Header.Get("Origin"))
		switch {
		case !g.knows(r.Host):
			refuse(w, http.StatusForbidden, "the panel does not answer to this host name; use the link that Aliquot printed")
		case err != nil || origin.String() != "" && origin.Host != r.Host,
			r.Header.Get("Sec-Fetch-Site") == "cross-site" && r.URL.Path != "/":
			refuse(w, http.StatusForbidden, "the request comes from another site")
		case !g.admits(w, r):
			refuse(w, http.StatusUnauthorized, "the token is missing or wrong; use the link that Aliquot printed")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// knows refuses a name that some other site could point at this machine.
func (g guard) knows(host string) bool {
	name := strings.ToLower((&url.URL{Host: host}).Hostname())
	ip := net.ParseIP(name)
	if ip != nil {
		return ip.IsLoopback() || g.token != ""
	}
	own := strings.ToLower(g.hostname)
	return name == "localhost" || g.token != "" && slices.Contains([]string{own, own + ".local"}, name)
}

func (g guard) admits(w http.ResponseWriter, r *http.Request) bool {
	right := func(token string) bool { return subtle.ConstantTimeCompare([]byte(token), []byte(g.token)) == 1 }
	if g.token == "" || right(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")) {
		return true
	}
	if right(r.URL.Query().Get("token")) {
		http.SetCookie(w, &http.Cookie{Name: cookieName, Value: g.token, Path: "/", HttpOnly: true, SameSite: http.SameSiteStrictMode})
		return true
	}
	cookie, err := r.Cookie(cookieName)
	return err == nil && right(cookie.Value)
}
