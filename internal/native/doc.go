// Package native binds the C libraries that the program uses, and holds the bridge to other processes. Only
// the calls that say so run in the callback. It may import files, engine and what they import.
package native
