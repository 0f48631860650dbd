// Package native binds the C libraries that more than one part of the program uses: JACK, lilv and libsndfile. Only
// the calls that say so run in the callback. It may import files, engine and what they import.
package native
