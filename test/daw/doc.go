// Package daw tries the plug-ins of bin/plugins in real hosts. Its tests need the build tag daw; "make test-daw" runs them.
package daw
