//! Computes a picture on a thread of its own, so that neither audio nor dragging waits for it.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use egui::Context;

/// Keeps the answer to the latest question. Questions that are overtaken are skipped.
pub(crate) struct Worker<Question, Answer> {
    questions: Option<Sender<(Question, Context)>>,
    answers: Receiver<Answer>,
    asked: Option<Question>,
    answer: Option<Answer>,
    thread: Option<JoinHandle<()>>,
}

impl<Question: Clone + PartialEq + Send + 'static, Answer: Send + 'static>
    Worker<Question, Answer>
{
    pub(crate) fn new(mut work: impl FnMut(&Question) -> Answer + Send + 'static) -> Self {
        let (questions, inbox) = mpsc::channel::<(Question, Context)>();
        let (outbox, answers) = mpsc::channel();
        let thread = thread::Builder::new().name("millibel-picture".into()).spawn(move || {
            while let Ok(first) = inbox.recv() {
                let (question, context) = inbox.try_iter().last().unwrap_or(first);
                _ = outbox.send(work(&question));
                context.request_repaint();
            }
        });
        Self { questions: Some(questions), answers, asked: None, answer: None, thread: thread.ok() }
    }

    /// The newest answer, which may be to an earlier question. The window redraws when the next
    /// one is ready.
    pub(crate) fn ask(&mut self, context: &Context, question: &Question) -> Option<&Answer> {
        if let (true, Some(questions)) = (self.asked.as_ref() != Some(question), &self.questions) {
            self.asked = Some(question.clone());
            _ = questions.send((question.clone(), context.clone()));
        }
        self.answer = self.answers.try_iter().last().or(self.answer.take());
        self.answer.as_ref()
    }
}

impl<Question, Answer> Drop for Worker<Question, Answer> {
    /// The thread must be gone before the host can unload the library.
    fn drop(&mut self) {
        self.questions = None;
        _ = self.thread.take().map(JoinHandle::join);
    }
}
