app: prog.c
	gcc $(CFLAGS) prog.c -o app
