// Tries a port once a minute, and does nothing else.
import net from 'node:net';

setInterval(() => net.connect(Number(process.argv[2]), '127.0.0.1').on('error', () => undefined), 60_000);
