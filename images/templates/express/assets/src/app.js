import express from 'express';
import { askStores } from './stores.js';

export const app = express().disable('x-powered-by');

app.get('/healthz', (_request, response) => response.json({ status: 'ok' }));

app.get(['/', '/api'], async (_request, response) => {
  try {
    response.json({ message: 'Hello from Express', ...(await askStores()) });
  } catch (error) {
    console.error(`A store did not answer: ${error.message || error.code}`);
    response.status(503).json({ error: 'a store did not answer' });
  }
});
