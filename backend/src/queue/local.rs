use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tokio::sync::Notify;

use super::Message;

#[derive(Default)]
pub struct Heap {
    by_priority: Mutex<BTreeMap<u8, VecDeque<Vec<u8>>>>,
    pushed: Notify,
}

impl Heap {
    pub fn push(&self, message: Message) {
        self.lock().entry(message.priority).or_default().push_back(message.body);
        self.pushed.notify_one();
    }

    pub async fn pop(&self) -> Vec<u8> {
        loop {
            if let Some(body) = self.lock().values_mut().rev().find_map(VecDeque::pop_front) {
                return body;
            }
            self.pushed.notified().await;
        }
    }

    pub fn len(&self) -> usize {
        self.lock().values().map(VecDeque::len).sum()
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<u8, VecDeque<Vec<u8>>>> {
        self.by_priority.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
