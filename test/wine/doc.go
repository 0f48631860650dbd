// Package wine tests the Windows zip under Wine. Its tests have the build tag "wine"; run them with "make test-wine".
package wine
