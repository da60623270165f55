package io.varve.store.s3;

import software.amazon.awssdk.core.interceptor.Context;
import software.amazon.awssdk.core.interceptor.ExecutionAttributes;
import software.amazon.awssdk.core.interceptor.ExecutionInterceptor;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;

/**
 * Apache's client adds {@code Upgrade: TLS} to each read over plain HTTP, which some proxies refuse. The SDK has no
 * switch for that, but a request that has its own {@code Connection} header is left alone.
 */
final class NoUpgrade implements ExecutionInterceptor {
    @Override
    public SdkHttpRequest modifyHttpRequest(Context.ModifyHttpRequest context, ExecutionAttributes attributes) {
        SdkHttpRequest request = context.httpRequest();
        boolean reads = request.method() == SdkHttpMethod.GET || request.method() == SdkHttpMethod.HEAD;
        return reads ? request.toBuilder().putHeader("Connection", "keep-alive").build() : request;
    }
}
