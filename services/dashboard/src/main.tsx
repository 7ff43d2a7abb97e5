import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import './styles/theme.css';
import './styles/elements.css';
import './styles/layout.css';
import { answers } from './api/answers';
import { App } from './shell/app';

createRoot(document.getElementById('root')!).render(
  <QueryClientProvider client={answers}>
    <App />
  </QueryClientProvider>,
);
