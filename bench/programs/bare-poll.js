// Tries a port once a minute, with Lull's time limit, and does nothing else.
import net from 'node:net';

const port = Number(process.env.POLLED_PORT);
if (port)
  setInterval(
    () => net.connect({ port, host: '127.0.0.1', timeout: 3000 }).on('error', () => undefined),
    60_000,
  );
