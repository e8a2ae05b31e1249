import { useEffect, useState } from 'react';
import { loadGreeting } from './api.js';

export function App() {
  const [text, setText] = useState('Loading…');

  useEffect(() => {
    const request = new AbortController();
    loadGreeting(request.signal).then(
      (greeting) => setText(JSON.stringify(greeting, null, 2)),
      (error) => request.signal.aborted || setText(error.message),
    );
    return () => request.abort();
  }, []);

  return (
    <main>
      <h1>Hello from React</h1>
      <pre aria-live="polite">{text}</pre>
    </main>
  );
}
