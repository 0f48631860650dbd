// Package clap tests the CLAP plug-in in a small host of its own. Its tests have the build tag "daw"; run them with "make test-daw".
package clap
