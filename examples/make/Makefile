CC = gcc
CFLAGS = -O2 -fopt-info-loop-optimized
LOOPTILE := $(shell pkg-config --cflags looptile)

product: ../product.c
	$(CC) $(CFLAGS) $(LOOPTILE) $< -o $@
