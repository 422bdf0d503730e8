#pragma once

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

namespace braid::runtime {

// Names this thread, and puts it ahead of the control thread, whose CPUs it shares.
inline void become_urgent(const char* name) {
    constexpr int kNiceness = -15;
    pthread_setname_np(pthread_self(), name);
    setpriority(PRIO_PROCESS, gettid(), kNiceness);  // which only CAP_SYS_NICE is granted
}

}  // namespace braid::runtime
