import { app } from './app.js';
import { closeStores } from './stores.js';

const { PORT = '3000', HOST = '0.0.0.0' } = process.env;

const server = app.listen(Number(PORT), HOST, (error) => {
  if (error) throw error;
  console.log(`Listening on port ${PORT}`);
});

// Requests under way are answered before the connections that they use are closed.
for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => server.close(closeStores));
