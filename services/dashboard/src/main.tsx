import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import './styles/theme.css';
import './styles/elements.css';
import './styles/layout.css';
import { answers, askAhead } from './api/answers';
import { App } from './shell/app';

// Every view waits for the fleets, which can come while the first frame is laid out.
askAhead(['fleets']);

createRoot(document.getElementById('root')!).render(
  <QueryClientProvider client={answers}>
    <App />
  </QueryClientProvider>,
);
