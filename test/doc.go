// Package test holds the tests of the whole piano and the whole program, and what only they and the
// manual use. Nothing below it is part of the Go API.
package test
